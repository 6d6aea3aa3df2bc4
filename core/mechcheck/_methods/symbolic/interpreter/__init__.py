"""An interpreter for the part of Python whose behaviour on symbolic numbers is known. It refuses all the rest.

Python's own interpreter would let code tell a symbol from a number, by `type`, `is` or a swallowed error, and would let
it keep state or read a clock. Here every instruction, call, read and store passes a list of what is allowed.

Lists, dicts and the like are real ones, and their C code runs natively. That is sound because it reaches a number only
through the number's operators, and reaches other Python code only through callbacks and special methods, both of which
lead back into this interpreter.
"""
