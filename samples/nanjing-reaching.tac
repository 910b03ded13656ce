# Reaching definitions, from Li and Tan, "Static Program Analysis" (Nanjing University).
# Try: whilec analyze rd --basic-blocks --start empty --bits --solver round-robin --trace samples/nanjing-reaching.tac
B1:
D1: x = p + 1
D2: y = q + 2
B2:
D3: m = k
D4: y = q - 1
if ? goto B4
B3:
D7: x = m - 3
goto B5
B4:
D5: x = 4
D6: z = 5
if ? goto B2
B5:
D8: z = 2p
