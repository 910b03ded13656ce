# Live variables, from Li and Tan, "Static Program Analysis" (Nanjing University).
# Try: whilec analyze lv --basic-blocks --bits --solver round-robin --trace samples/nanjing-live.tac
B1:
x = p + 1
y = q + z
B2:
m = k
y = m - 1
if ? goto B4
B3:
x = x - 3
goto B5
B4:
x = 4
q = y
if ? goto B2
B5:
z = 2p
