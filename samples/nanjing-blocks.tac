# Basic blocks, from Li and Tan, "Static Program Analysis" (Nanjing University).
# Try: whilec analyze dom --basic-blocks --format dot samples/nanjing-blocks.tac
(1) x = input
(2) y = x - 1
(3) z = x * y
(4) if z < x goto (7)
(5) p = x / y
(6) q = p + y
(7) a = q
(8) b = x + a
(9) c = 2a - b
(10) if p == q goto (12)
(11) goto (3)
(12) return
