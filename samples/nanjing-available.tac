# Available expressions, from Li and Tan, "Static Program Analysis" (Nanjing University).
# Try: whilec analyze ae --basic-blocks --bits --solver round-robin --trace samples/nanjing-available.tac
B1:
y = p - 1
B2:
k = z / 5
p = e7 * x
if ? goto B4
B3:
z = y + 3
goto B5
B4:
x = 2 * y
q = e7 * x
if ? goto B2
B5:
m = e7 * x
y = z / 5
