"""ucverify"""
