; A WHILE program, translated by whilec. Give it its inputs as arguments: a=1 b=2

; A name, whether it has a value, and the value.
%variable = type { ptr, i1, i64 }

declare i32 @printf(ptr, ...)
declare i32 @dprintf(i32, ptr, ...)
declare i32 @scanf(ptr, ...)
declare i32 @puts(ptr)
declare i32 @fflush(ptr)
declare i64 @strlen(ptr)
declare i64 @strcspn(ptr, ptr)
declare i32 @strncmp(ptr, ptr, i64)
declare void @exit(i32) noreturn

@empty = private constant [1 x i8] c"\00"
@equals = private constant [2 x i8] c"=\00"
@byte_order_mark = private constant [4 x i8] c"\EF\BB\BF\00"
@word_format = private constant [5 x i8] c"%64s\00"
@number_format = private constant [6 x i8] c"%lld\0A\00"
@state_format = private constant [11 x i8] c"%s = %lld\0A\00"
@error_format = private constant [24 x i8] c"error: line %lld: %s%s\0A\00"
@no_value = private constant [46 x i8] c"give NAME=VALUE as an argument for the input \00"
@zero_divisor = private constant [17 x i8] c"division by zero\00"
@no_input = private constant [50 x i8] c"the input has ended, and there is nothing to read\00"
@bad_input = private constant [30 x i8] c"read expects an integer, not \00"
@bad_argument = private constant [69 x i8] c"error: expected a variable of the program, = and an integer, not %s\0A\00"

define internal void @fail(i64 %line, ptr %cause, ptr %detail) noreturn cold {
  call i32 @fflush(ptr null)
  call i32 (i32, ptr, ...) @dprintf(i32 2, ptr @error_format, i64 %line, ptr %cause, ptr %detail)
  call void @exit(i32 1)
  unreachable
}

define internal i64 @get(ptr %x, i64 %line) {
  %fields = load %variable, ptr %x
  %has_value = extractvalue %variable %fields, 1
  br i1 %has_value, label %known, label %unknown
known:
  %value = extractvalue %variable %fields, 2
  ret i64 %value
unknown:
  %name = extractvalue %variable %fields, 0
  call void @fail(i64 %line, ptr @no_value, ptr %name)
  unreachable
}

define internal void @set(ptr %x, i64 %value) {
  %flag = getelementptr %variable, ptr %x, i32 0, i32 1
  store i1 true, ptr %flag
  %slot = getelementptr %variable, ptr %x, i32 0, i32 2
  store i64 %value, ptr %slot
  ret void
}

; sdiv is undefined for a zero divisor, and for the minimum divided by -1.
define internal i64 @quot(i64 %a, i64 %b, i64 %line) {
  switch i64 %b, label %plain [ i64 0, label %zero  i64 -1, label %negate ]
plain:
  %quotient = sdiv i64 %a, %b
  ret i64 %quotient
negate:
  %negated = sub i64 0, %a
  ret i64 %negated
zero:
  call void @fail(i64 %line, ptr @zero_divisor, ptr @empty)
  unreachable
}

define internal i64 @rem(i64 %a, i64 %b, i64 %line) {
  %quotient = call i64 @quot(i64 %a, i64 %b, i64 %line)
  %product = mul i64 %quotient, %b
  %remainder = sub i64 %a, %product
  ret i64 %remainder
}

; Sets the variable to the integer in the text, and says whether it is one.
define internal i1 @parse_into(ptr %x, ptr %text) {
start:
  %first = load i8, ptr %text
  %minus = icmp eq i8 %first, 45
  %plus = icmp eq i8 %first, 43
  %signed = or i1 %minus, %plus
  %skip = zext i1 %signed to i64
  %digits = getelementptr i8, ptr %text, i64 %skip
  %limit = select i1 %minus, i128 9223372036854775808, i128 9223372036854775807
  br label %digit
digit:
  %at = phi ptr [ %digits, %start ], [ %next, %more ]
  %so_far = phi i128 [ 0, %start ], [ %magnitude, %more ]
  %char = load i8, ptr %at
  %figure = sub i8 %char, 48
  %wide = zext i8 %figure to i128
  %shifted = mul i128 %so_far, 10
  %magnitude = add i128 %shifted, %wide
  %is_digit = icmp ult i8 %figure, 10
  %fits = icmp ule i128 %magnitude, %limit
  %fine = and i1 %is_digit, %fits
  br i1 %fine, label %more, label %refuse
more:
  %next = getelementptr i8, ptr %at, i64 1
  %following = load i8, ptr %next
  %ended = icmp eq i8 %following, 0
  br i1 %ended, label %accept, label %digit
accept:
  %positive = trunc i128 %magnitude to i64
  %negative = sub i64 0, %positive
  %value = select i1 %minus, i64 %negative, i64 %positive
  call void @set(ptr %x, i64 %value)
  ret i1 true
refuse:
  ret i1 false
}

define internal void @read_into(ptr %x, i64 %line) {
  %word = alloca [65 x i8]
  call i32 @fflush(ptr null)
  %count = call i32 (ptr, ...) @scanf(ptr @word_format, ptr %word)
  %has_word = icmp eq i32 %count, 1
  br i1 %has_word, label %parse, label %ended
parse:
  %order = call i32 @strncmp(ptr %word, ptr @byte_order_mark, i64 3)
  %marked = icmp eq i32 %order, 0
  %skip = select i1 %marked, i64 3, i64 0
  %text = getelementptr i8, ptr %word, i64 %skip
  %parsed = call i1 @parse_into(ptr %x, ptr %text)
  %length = call i64 @strlen(ptr %word)
  %whole = icmp ult i64 %length, 64
  %fine = and i1 %parsed, %whole
  br i1 %fine, label %done, label %bad
done:
  ret void
ended:
  call void @fail(i64 %line, ptr @no_input, ptr @empty)
  unreachable
bad:
  call void @fail(i64 %line, ptr @bad_input, ptr %word)
  unreachable
}

define internal void @print_number(i64 %value) {
  call i32 (ptr, ...) @printf(ptr @number_format, i64 %value)
  ret void
}

define internal void @show(ptr %x) {
  %fields = load %variable, ptr %x
  %has_value = extractvalue %variable %fields, 1
  br i1 %has_value, label %known, label %done
known:
  %name = extractvalue %variable %fields, 0
  %value = extractvalue %variable %fields, 2
  call i32 (ptr, ...) @printf(ptr @state_format, ptr %name, i64 %value)
  br label %done
done:
  ret void
}

; The list of variables ends with a null pointer.
define internal void @take_argument(ptr %text, ptr %variables) {
start:
  %length = call i64 @strcspn(ptr %text, ptr @equals)
  %sign_at = getelementptr i8, ptr %text, i64 %length
  %sign = load i8, ptr %sign_at
  %has_sign = icmp ne i8 %sign, 0
  br i1 %has_sign, label %search, label %refuse
search:
  %entry = phi ptr [ %variables, %start ], [ %next, %compare ]
  %x = load ptr, ptr %entry
  %ended = icmp eq ptr %x, null
  br i1 %ended, label %refuse, label %compare
compare:
  %name = load ptr, ptr %x
  %name_length = call i64 @strlen(ptr %name)
  %order = call i32 @strncmp(ptr %name, ptr %text, i64 %length)
  %same_length = icmp eq i64 %name_length, %length
  %same_start = icmp eq i32 %order, 0
  %same = and i1 %same_length, %same_start
  %next = getelementptr ptr, ptr %entry, i64 1
  br i1 %same, label %found, label %search
found:
  %digits = getelementptr i8, ptr %sign_at, i64 1
  %parsed = call i1 @parse_into(ptr %x, ptr %digits)
  br i1 %parsed, label %done, label %refuse
done:
  ret void
refuse:
  call i32 (i32, ptr, ...) @dprintf(i32 2, ptr @bad_argument, ptr %text)
  call void @exit(i32 2)
  unreachable
}

define i32 @main(i32 %count, ptr %arguments) {
start:
  br label %argument
argument:
  %previous = phi ptr [ %arguments, %start ], [ %at, %take ]
  %at = getelementptr ptr, ptr %previous, i64 1
  %text = load ptr, ptr %at
  %ended = icmp eq ptr %text, null
  br i1 %ended, label %run, label %take
take:
  call void @take_argument(ptr %text, ptr @source_variables)
  br label %argument
run:
  call void @program()
  %error = call i32 @fflush(ptr null)
  %written = icmp eq i32 %error, 0
  %status = select i1 %written, i32 0, i32 1
  ret i32 %status
}
