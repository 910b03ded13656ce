# A function that declares its parameter with `param`.
# Try: whilec run samples/labs/square.tac
func_begin square
param n
t0 = n * n
return t0
func_end square

func_begin main
param 7
t0 = call square, 1
print t0
func_end main
