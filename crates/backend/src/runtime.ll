; A WHILE program, translated by whilec. Give it its inputs as arguments: a=1 b=2

; A variable is an index into the arrays @names, @is_input, @values and @has_value, which follow the
; runtime. The name of an array ends with its opening bracket.

declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
declare i32 @printf(ptr, ...)
declare i32 @dprintf(i32, ptr, ...)
declare i32 @putchar(i32)
declare i32 @fflush(ptr)
declare void @perror(ptr)
declare i64 @read(i32, ptr, i64)
declare ptr @signal(i32, ptr)
declare i64 @strlen(ptr)
declare i64 @strcspn(ptr, ptr)
declare i32 @strncmp(ptr, ptr, i64)
declare ptr @strchr(ptr, i32)
declare ptr @malloc(i64)
declare ptr @tfind(ptr, ptr, ptr)
declare ptr @tsearch(ptr, ptr, ptr)
declare void @twalk(ptr, ptr)
declare void @exit(i32) noreturn
declare void @_exit(i32) noreturn

@empty = private constant [1 x i8] c"\00"
@name_ends = private constant [3 x i8] c"=[\00"
@cell_format = private constant [16 x i8] c"%s%lld] = %lld\0A\00"
@undefined = private constant [32 x i8] c"a call of what is not defined: \00"
@out_of_range = private constant [25 x i8] c"an index is out of range\00"
@too_many_cells = private constant [31 x i8] c"the arrays have too many cells\00"
@failed_check = private constant [37 x i8] c"an assert or an assume does not hold\00"
@too_deep = private constant [32 x i8] c"the calls are nested too deeply\00"
@byte_order_mark = private constant [4 x i8] c"\EF\BB\BF\00"
@number_format = private constant [6 x i8] c"%lld\0A\00"
@state_format = private constant [11 x i8] c"%s = %lld\0A\00"
@error_format = private constant [24 x i8] c"error: line %lld: %s%s\0A\00"
@no_value = private constant [46 x i8] c"give NAME=VALUE as an argument for the input \00"
@zero_divisor = private constant [17 x i8] c"division by zero\00"
@no_input = private constant [50 x i8] c"the input has ended, and there is nothing to read\00"
@bad_input = private constant [30 x i8] c"read expects an integer, not \00"
@bad_argument = private constant [69 x i8] c"error: expected a variable of the program, = and an integer, not %s\0A\00"
@cannot_read = private constant [29 x i8] c"error: cannot read the input\00"
@cannot_write = private constant [31 x i8] c"error: cannot write the output\00"

; What has been read and not yet taken lies between the two offsets.
@buffer = internal global [4096 x i8] zeroinitializer
@buffer_start = internal global i64 0, align 8
@buffer_end = internal global i64 0, align 8

@carried_value = internal global i64 0, align 8

; The frame of the latest call goes from @frame to @stack_top.
@stack = internal global [16000000 x i64] zeroinitializer, align 8
@frame = internal global i64 0, align 8
@stack_top = internal global i64 0, align 8

; The cells of all arrays, in one search tree. A cell is three integers: its array, index and value.
@cells = internal global ptr null
@cell_count = internal global i64 0, align 8
@shown_array = internal global i64 0, align 8

; The handler of SIGPIPE: a reader that has seen enough and gone is no error.
define internal void @leave(i32 %signal) {
  call void @_exit(i32 0)
  unreachable
}

define internal void @fail(i64 %line, ptr %cause, ptr %detail) noreturn cold {
  ; Ignore SIGPIPE, so that the status is that of the error.
  call ptr @signal(i32 13, ptr inttoptr (i64 1 to ptr))
  call i32 @fflush(ptr null)
  call i32 (i32, ptr, ...) @dprintf(i32 2, ptr @error_format, i64 %line, ptr %cause, ptr %detail)
  call void @exit(i32 1)
  unreachable
}

; Stops the run if a call of the C library has given a negative result.
define internal void @check(i32 %result, ptr %message) {
  %failed = icmp slt i32 %result, 0
  br i1 %failed, label %stop, label %done
stop:
  call void @perror(ptr %message)
  call void @exit(i32 2)
  unreachable
done:
  ret void
}

define internal void @flush() {
  %result = call i32 @fflush(ptr null)
  call void @check(i32 %result, ptr @cannot_write)
  ret void
}

define internal ptr @name(i64 %x) {
  %slot = getelementptr ptr, ptr @names, i64 %x
  %name = load ptr, ptr %slot
  ret ptr %name
}

define internal i1 @is_set(i64 %x) {
  %slot = getelementptr i8, ptr @has_value, i64 %x
  %flag = load i8, ptr %slot
  %is_set = icmp ne i8 %flag, 0
  ret i1 %is_set
}

define internal i64 @get(i64 %x, i64 %line) {
  %is_set = call i1 @is_set(i64 %x)
  br i1 %is_set, label %known, label %unknown
known:
  %slot = getelementptr i64, ptr @values, i64 %x
  %value = load i64, ptr %slot, align 8
  ret i64 %value
unknown:
  %name = call ptr @name(i64 %x)
  call void @fail(i64 %line, ptr @no_value, ptr %name)
  unreachable
}

define internal void @set(i64 %x, i64 %value) {
  %flag = getelementptr i8, ptr @has_value, i64 %x
  store i8 1, ptr %flag
  %slot = getelementptr i64, ptr @values, i64 %x
  store i64 %value, ptr %slot, align 8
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

define internal void @carry(i64 %value) {
  store i64 %value, ptr @carried_value, align 8
  ret void
}

define internal i64 @carried() {
  %value = load i64, ptr @carried_value, align 8
  ret i64 %value
}

define internal void @call_undefined(ptr %name, i64 %length, i64 %line) {
  call void @fail(i64 %line, ptr @undefined, ptr %name)
  unreachable
}

define internal void @require(i64 %holds, i64 %line) {
  %fails = icmp eq i64 %holds, 0
  br i1 %fails, label %failed, label %held
held:
  ret void
failed:
  call void @fail(i64 %line, ptr @failed_check, ptr @empty)
  unreachable
}

define internal ptr @word(i64 %number) {
  %frame = load i64, ptr @frame, align 8
  %index = add i64 %frame, %number
  %word = getelementptr i64, ptr @stack, i64 %index
  ret ptr %word
}

define internal void @push_frame(i64 %size, i64 %line) {
  %frame = load i64, ptr @stack_top, align 8
  %top = add i64 %frame, %size
  %is_full = icmp sgt i64 %top, 16000000
  br i1 %is_full, label %full, label %push
push:
  store i64 %frame, ptr @frame, align 8
  store i64 %top, ptr @stack_top, align 8
  %first = call ptr @word(i64 0)
  %bytes = mul i64 %size, 8
  call void @llvm.memset.p0.i64(ptr %first, i8 0, i64 %bytes, i1 false)
  ret void
full:
  call void @fail(i64 %line, ptr @too_deep, ptr @empty)
  unreachable
}

define internal void @pop_frame(i64 %size_below) {
  %frame = load i64, ptr @frame, align 8
  %below = sub i64 %frame, %size_below
  store i64 %frame, ptr @stack_top, align 8
  store i64 %below, ptr @frame, align 8
  ret void
}

define internal i64 @local(i64 %number) {
  %word = call ptr @word(i64 %number)
  %value = load i64, ptr %word, align 8
  ret i64 %value
}

define internal void @set_local(i64 %number, i64 %value) {
  %word = call ptr @word(i64 %number)
  store i64 %value, ptr %word, align 8
  ret void
}

define internal i64 @within(i64 %index, i64 %length, i64 %line) {
  %is_inside = icmp ult i64 %index, %length
  br i1 %is_inside, label %inside, label %outside
inside:
  ret i64 %index
outside:
  call void @fail(i64 %line, ptr @out_of_range, ptr @empty)
  unreachable
}

define internal i64 @field(ptr %cell, i64 %number) {
  %slot = getelementptr i64, ptr %cell, i64 %number
  %value = load i64, ptr %slot, align 8
  ret i64 %value
}

define internal void @set_field(ptr %cell, i64 %number, i64 %value) {
  %slot = getelementptr i64, ptr %cell, i64 %number
  store i64 %value, ptr %slot, align 8
  ret void
}

; By array, and then by index.
define internal i32 @compare_cells(ptr %a, ptr %b) {
  %array_a = call i64 @field(ptr %a, i64 0)
  %array_b = call i64 @field(ptr %b, i64 0)
  %same_array = icmp eq i64 %array_a, %array_b
  %number = zext i1 %same_array to i64
  %left = call i64 @field(ptr %a, i64 %number)
  %right = call i64 @field(ptr %b, i64 %number)
  %is_less = icmp slt i64 %left, %right
  %differs = icmp ne i64 %left, %right
  %not_less = zext i1 %differs to i32
  %order = select i1 %is_less, i32 -1, i32 %not_less
  ret i32 %order
}

; The node of the tree that points to a cell, or null.
define internal ptr @find_node(i64 %array, i64 %index) {
  %key = alloca [2 x i64], align 8
  call void @set_field(ptr %key, i64 0, i64 %array)
  call void @set_field(ptr %key, i64 1, i64 %index)
  %node = call ptr @tfind(ptr %key, ptr @cells, ptr @compare_cells)
  ret ptr %node
}

define internal i64 @load(i64 %array, i64 %index) {
  %node = call ptr @find_node(i64 %array, i64 %index)
  %is_new = icmp eq ptr %node, null
  br i1 %is_new, label %blank, label %stored
blank:
  ret i64 0
stored:
  %cell = load ptr, ptr %node
  %value = call i64 @field(ptr %cell, i64 2)
  ret i64 %value
}

define internal void @store(i64 %array, i64 %index, i64 %value, i64 %line) {
start:
  %found = call ptr @find_node(i64 %array, i64 %index)
  %is_new = icmp eq ptr %found, null
  br i1 %is_new, label %allocate, label %write
allocate:
  %count = load i64, ptr @cell_count, align 8
  %more = add i64 %count, 1
  store i64 %more, ptr @cell_count, align 8
  %new = call ptr @malloc(i64 24)
  %has_memory = icmp ne ptr %new, null
  %has_room = icmp ule i64 %more, 10000000
  %fits = and i1 %has_memory, %has_room
  br i1 %fits, label %insert, label %full
insert:
  call void @set_field(ptr %new, i64 0, i64 %array)
  call void @set_field(ptr %new, i64 1, i64 %index)
  %inserted = call ptr @tsearch(ptr %new, ptr @cells, ptr @compare_cells)
  %has_failed = icmp eq ptr %inserted, null
  br i1 %has_failed, label %full, label %write
write:
  %node = phi ptr [ %found, %start ], [ %inserted, %insert ]
  %cell = load ptr, ptr %node
  call void @set_field(ptr %cell, i64 2, i64 %value)
  ret void
full:
  call void @fail(i64 %line, ptr @too_many_cells, ptr @empty)
  unreachable
}

; Stores the integer in the text that ends at %end, and says whether it is one.
define internal i1 @parse_integer(ptr %text, ptr %end, ptr %result) {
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
  %ended = icmp eq ptr %next, %end
  br i1 %ended, label %accept, label %digit
accept:
  %positive = trunc i128 %magnitude to i64
  %negative = sub i64 0, %positive
  %value = select i1 %minus, i64 %negative, i64 %positive
  store i64 %value, ptr %result, align 8
  ret i1 true
refuse:
  ret i1 false
}

; The next byte of the input, or -1 at its end.
define internal i32 @read_byte() {
start:
  %taken = load i64, ptr @buffer_start, align 8
  %filled = load i64, ptr @buffer_end, align 8
  %is_empty = icmp eq i64 %taken, %filled
  br i1 %is_empty, label %refill, label %take
refill:
  ; A prompt must be out before the run waits for the answer.
  call void @flush()
  %count = call i64 @read(i32 0, ptr @buffer, i64 4096)
  %result = trunc i64 %count to i32
  call void @check(i32 %result, ptr @cannot_read)
  store i64 0, ptr @buffer_start, align 8
  store i64 %count, ptr @buffer_end, align 8
  %has_ended = icmp eq i64 %count, 0
  br i1 %has_ended, label %ended, label %take
take:
  %offset = phi i64 [ %taken, %start ], [ 0, %refill ]
  %at = getelementptr i8, ptr @buffer, i64 %offset
  %byte = load i8, ptr %at
  %next = add i64 %offset, 1
  store i64 %next, ptr @buffer_start, align 8
  %wide = zext i8 %byte to i32
  ret i32 %wide
ended:
  ret i32 -1
}

; Reads up to white space, or 64 bytes, which no integer is written with. Returns how many.
define internal i64 @read_word(ptr %word) {
start:
  br label %next
next:
  %length = phi i64 [ 0, %start ], [ 0, %space ], [ %longer, %letter ]
  %byte = call i32 @read_byte()
  switch i32 %byte, label %letter [
    i32 -1, label %done  i32 32, label %space  i32 9, label %space  i32 10, label %space
    i32 11, label %space  i32 12, label %space  i32 13, label %space
  ]
space:
  %has_begun = icmp ne i64 %length, 0
  br i1 %has_begun, label %done, label %next
letter:
  %at = getelementptr i8, ptr %word, i64 %length
  %char = trunc i32 %byte to i8
  store i8 %char, ptr %at
  %longer = add i64 %length, 1
  %is_full = icmp eq i64 %longer, 64
  br i1 %is_full, label %full, label %next
full:
  ret i64 64
done:
  ret i64 %length
}

define internal i64 @read_integer(i64 %line) {
  %word = alloca [65 x i8]
  %result = alloca i64, align 8
  %length = call i64 @read_word(ptr %word)
  %end = getelementptr i8, ptr %word, i64 %length
  store i8 0, ptr %end
  switch i64 %length, label %parse [ i64 0, label %ended  i64 64, label %bad ]
parse:
  %order = call i32 @strncmp(ptr %word, ptr @byte_order_mark, i64 3)
  %marked = icmp eq i32 %order, 0
  %skip = select i1 %marked, i64 3, i64 0
  %text = getelementptr i8, ptr %word, i64 %skip
  %parsed = call i1 @parse_integer(ptr %text, ptr %end, ptr %result)
  br i1 %parsed, label %done, label %bad
done:
  %value = load i64, ptr %result, align 8
  ret i64 %value
ended:
  call void @fail(i64 %line, ptr @no_input, ptr @empty)
  unreachable
bad:
  call void @fail(i64 %line, ptr @bad_input, ptr %word)
  unreachable
}

define internal void @print_number(i64 %value) {
  %result = call i32 (ptr, ...) @printf(ptr @number_format, i64 %value)
  call void @check(i32 %result, ptr @cannot_write)
  ret void
}

; The byte at %length is written as the newline.
define internal void @print_text(ptr %text, i64 %length) {
start:
  br label %next
next:
  %offset = phi i64 [ 0, %start ], [ %following, %next ]
  %at = getelementptr i8, ptr %text, i64 %offset
  %byte = load i8, ptr %at
  %wide = zext i8 %byte to i32
  %ended = icmp eq i64 %offset, %length
  %char = select i1 %ended, i32 10, i32 %wide
  %result = call i32 @putchar(i32 %char)
  call void @check(i32 %result, ptr @cannot_write)
  %following = add i64 %offset, 1
  br i1 %ended, label %done, label %next
done:
  ret void
}

define internal void @show(i64 %x) {
  %is_set = call i1 @is_set(i64 %x)
  br i1 %is_set, label %known, label %done
known:
  %name = call ptr @name(i64 %x)
  %value = call i64 @get(i64 %x, i64 0)
  %result = call i32 (ptr, ...) @printf(ptr @state_format, ptr %name, i64 %value)
  call void @check(i32 %result, ptr @cannot_write)
  br label %done
done:
  ret void
}

; twalk comes to a node up to three times. The visits 1 and 3 are those in sorted order.
define internal void @show_cell(ptr %node, i32 %visit, i32 %depth) {
  %cell = load ptr, ptr %node
  %array = call i64 @field(ptr %cell, i64 0)
  %shown = load i64, ptr @shown_array, align 8
  %is_shown = icmp eq i64 %array, %shown
  %is_in_order = trunc i32 %visit to i1
  %is_due = and i1 %is_shown, %is_in_order
  br i1 %is_due, label %print, label %done
print:
  %name = call ptr @name(i64 %array)
  %index = call i64 @field(ptr %cell, i64 1)
  %value = call i64 @field(ptr %cell, i64 2)
  %result = call i32 (ptr, ...) @printf(ptr @cell_format, ptr %name, i64 %index, i64 %value)
  call void @check(i32 %result, ptr @cannot_write)
  br label %done
done:
  ret void
}

define internal void @show_array(i64 %array) {
  store i64 %array, ptr @shown_array, align 8
  %root = load ptr, ptr @cells
  call void @twalk(ptr %root, ptr @show_cell)
  ret void
}
