"""python -m ucverify."""

from ucverify.cli.main import main

main()
