"""What comes up while a case's tables are read: notes, problems, and questions for the user."""

import shlex
from dataclasses import dataclass, field

from ucverify.model.errors import InputError


def flag(name: str, value: str) -> str:
    return f"--{name} {shlex.quote(value)}"


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=dict)  # the flag for the first reading of each subject

    def ask(self, question: str, answers: dict[str, str]) -> None:
        self.questions.append(question)
        self.answers |= answers

    def refuse_if_any(self) -> None:
        closing = [f"If that is right, add: {' '.join(self.answers.values())}"] if self.answers else []
        if self.problems or self.questions:
            raise InputError(*dict.fromkeys([*self.problems, *self.questions]), *closing)
