; What only Bril needs. Its program takes the arguments of `main`, in their order.

declare i32 @snprintf(ptr, i64, ptr, ...)
declare i32 @strcmp(ptr, ptr)
declare double @strtod(ptr, ptr)
declare ptr @calloc(i64, i64)
declare ptr @realloc(ptr, i64)
declare void @free(ptr)

@refusal_format = private constant [13 x i8] c"error: %s%s\0A\00"
@wrong_count = private constant [27 x i8] c"expected the arguments of \00"
@wrong_type = private constant [33 x i8] c"an argument has the wrong type: \00"
@text_format = private constant [3 x i8] c"%s\00"
@integer_format = private constant [5 x i8] c"%lld\00"
@plain_format = private constant [5 x i8] c"%.*f\00"
@exponent_format = private constant [5 x i8] c"%.*e\00"
@point = private constant [2 x i8] c".\00"
@tie = private constant [3 x i8] c"25\00"
@true = private constant [5 x i8] c"true\00"
@false = private constant [6 x i8] c"false\00"
@pointer = private constant [16 x i8] c"[object Object]\00"
@nan = private constant [4 x i8] c"NaN\00"
@minus_infinity = private constant [10 x i8] c"-Infinity\00"
@infinity = private constant [9 x i8] c"Infinity\00"
@no_character = private constant [27 x i8] c"the number is no character\00"
@bad_size = private constant [35 x i8] c"cannot allocate less than one cell\00"
@full = private constant [31 x i8] c"the blocks have too many cells\00"
@freed = private constant [27 x i8] c"this memory has been freed\00"
@inside = private constant [46 x i8] c"this pointer is not at the start of its block\00"
@never_stored = private constant [37 x i8] c"nothing has been stored in this cell\00"
@leaked = private constant [27 x i8] c"this memory is never freed\00"

@argument_count = internal global i64 0, align 8
@argument_words = internal global ptr null

; A pointer is the number of an anchor times 2^25, plus its distance from there, plus 2^24. An anchor is
; the start of a block, or a place that a pointer has gone to which is far from any. It has three words:
; the block, the anchor at the start of the block, and the offset from there.
@anchors = internal global ptr null
@anchor_count = internal global i64 0, align 8
@allocated_cells = internal global i64 0, align 8

define internal void @fail_unless(i1 %holds, ptr %cause, i64 %line) {
  br i1 %holds, label %held, label %failed
held:
  ret void
failed:
  call void @fail(i64 %line, ptr %cause, ptr @empty)
  unreachable
}

define internal void @demand(i64 %value, ptr %cause, i64 %length, i64 %line) {
  %holds = icmp ne i64 %value, 0
  call void @fail_unless(i1 %holds, ptr %cause, i64 %line)
  ret void
}

define internal void @refuse_unless(i1 %holds, ptr %cause, ptr %detail) {
  br i1 %holds, label %held, label %failed
held:
  ret void
failed:
  call i32 (i32, ptr, ...) @dprintf(i32 2, ptr @refusal_format, ptr %cause, ptr %detail)
  call void @exit(i32 2)
  unreachable
}

define internal void @expect_arguments(i64 %wanted, i64 %has_usual, ptr %list, i64 %length) {
  %count = load i64, ptr @argument_count, align 8
  %has_all = icmp eq i64 %count, %wanted
  %takes_usual = icmp ult i64 %count, %has_usual
  %fits = or i1 %has_all, %takes_usual
  call void @refuse_unless(i1 %fits, ptr @wrong_count, ptr %list)
  ret void
}

; Machines differ in the bits of a NaN that they make.
define internal i64 @as_bits(double %value) {
  %bits = bitcast double %value to i64
  %is_number = fcmp ord double %value, 0.0
  %result = select i1 %is_number, i64 %bits, i64 9221120237041090560
  ret i64 %result
}

; How many of the three limits the value has reached.
define internal i64 @count_limits(i64 %value, i64 %first, i64 %second, i64 %third) {
  %a = icmp uge i64 %value, %first
  %b = icmp uge i64 %value, %second
  %c = icmp uge i64 %value, %third
  %one = zext i1 %a to i64
  %two = select i1 %b, i64 2, i64 %one
  %count = select i1 %c, i64 3, i64 %two
  ret i64 %count
}

define internal i64 @byte(ptr %text, i64 %offset) {
  %at = getelementptr i8, ptr %text, i64 %offset
  %byte = load i8, ptr %at
  %wide = zext i8 %byte to i64
  ret i64 %wide
}

define internal i64 @parse_character(ptr %text, i64 %length) {
start:
  %lead = call i64 @byte(ptr %text, i64 0)
  %rest = call i64 @count_limits(i64 %lead, i64 128, i64 224, i64 240)
  %wanted = add i64 %rest, 1
  %is_one = icmp eq i64 %length, %wanted
  call void @refuse_unless(i1 %is_one, ptr @wrong_type, ptr %text)
  %mask = lshr i64 127, %rest
  %top = and i64 %lead, %mask
  br label %next
next:
  %offset = phi i64 [ 1, %start ], [ %following, %next ]
  %value = phi i64 [ %top, %start ], [ %longer, %next ]
  %byte = call i64 @byte(ptr %text, i64 %offset)
  %bits = and i64 %byte, 63
  %shifted = shl i64 %value, 6
  %longer = or i64 %shifted, %bits
  %following = add i64 %offset, 1
  %ended = icmp eq i64 %offset, %length
  br i1 %ended, label %done, label %next
done:
  ret i64 %value
}

; The kinds are 0 for int, 1 for bool, 2 for float and 3 for char.
define internal i64 @argument(i64 %place, i64 %kind, i64 %usual) {
  %result = alloca i64, align 8
  %stop = alloca ptr
  %count = load i64, ptr @argument_count, align 8
  %has_none = icmp eq i64 %count, 0
  br i1 %has_none, label %none, label %given
none:
  ret i64 %usual
given:
  %words = load ptr, ptr @argument_words
  %slot = getelementptr ptr, ptr %words, i64 %place
  %text = load ptr, ptr %slot
  %length = call i64 @strlen(ptr %text)
  %end = getelementptr i8, ptr %text, i64 %length
  switch i64 %kind, label %char [ i64 0, label %int  i64 1, label %bool  i64 2, label %float ]
int:
  %is_integer = call i1 @parse_integer(ptr %text, ptr %end, ptr %result)
  call void @refuse_unless(i1 %is_integer, ptr @wrong_type, ptr %text)
  %integer = load i64, ptr %result, align 8
  ret i64 %integer
bool:
  %is_short = icmp eq i64 %length, 4
  %word = select i1 %is_short, ptr @true, ptr @false
  %order = call i32 @strcmp(ptr %text, ptr %word)
  %is_truth = icmp eq i32 %order, 0
  call void @refuse_unless(i1 %is_truth, ptr @wrong_type, ptr %text)
  %truth = zext i1 %is_short to i64
  ret i64 %truth
float:
  %number = call double @strtod(ptr %text, ptr %stop)
  %stopped = load ptr, ptr %stop
  %is_whole = icmp eq ptr %stopped, %end
  %has_text = icmp ne i64 %length, 0
  %is_float = and i1 %is_whole, %has_text
  call void @refuse_unless(i1 %is_float, ptr @wrong_type, ptr %text)
  %bits = call i64 @as_bits(double %number)
  ret i64 %bits
char:
  %character = call i64 @parse_character(ptr %text, i64 %length)
  ret i64 %character
}

define internal i64 @bril_fadd(i64 %a, i64 %b) {
  %x = bitcast i64 %a to double
  %y = bitcast i64 %b to double
  %value = fadd double %x, %y
  %result = call i64 @as_bits(double %value)
  ret i64 %result
}

define internal i64 @bril_fsub(i64 %a, i64 %b) {
  %x = bitcast i64 %a to double
  %y = bitcast i64 %b to double
  %value = fsub double %x, %y
  %result = call i64 @as_bits(double %value)
  ret i64 %result
}

define internal i64 @bril_fmul(i64 %a, i64 %b) {
  %x = bitcast i64 %a to double
  %y = bitcast i64 %b to double
  %value = fmul double %x, %y
  %result = call i64 @as_bits(double %value)
  ret i64 %result
}

define internal i64 @bril_fdiv(i64 %a, i64 %b) {
  %x = bitcast i64 %a to double
  %y = bitcast i64 %b to double
  %value = fdiv double %x, %y
  %result = call i64 @as_bits(double %value)
  ret i64 %result
}

define internal i64 @bril_feq(i64 %a, i64 %b) {
  %x = bitcast i64 %a to double
  %y = bitcast i64 %b to double
  %holds = fcmp oeq double %x, %y
  %result = zext i1 %holds to i64
  ret i64 %result
}

define internal i64 @bril_flt(i64 %a, i64 %b) {
  %x = bitcast i64 %a to double
  %y = bitcast i64 %b to double
  %holds = fcmp olt double %x, %y
  %result = zext i1 %holds to i64
  ret i64 %result
}

define internal i64 @bril_fle(i64 %a, i64 %b) {
  %x = bitcast i64 %a to double
  %y = bitcast i64 %b to double
  %holds = fcmp ole double %x, %y
  %result = zext i1 %holds to i64
  ret i64 %result
}

define internal i64 @character(i64 %value, i64 %line) {
  %is_small = icmp ule i64 %value, 1114111
  %page = lshr i64 %value, 11
  %is_no_surrogate = icmp ne i64 %page, 27
  %is_scalar = and i1 %is_small, %is_no_surrogate
  call void @fail_unless(i1 %is_scalar, ptr @no_character, i64 %line)
  ret i64 %value
}

define internal void @write_text(ptr %text) {
  %result = call i32 (ptr, ...) @printf(ptr @text_format, ptr %text)
  call void @check(i32 %result, ptr @cannot_write)
  ret void
}

define internal void @write_integer(i64 %value) {
  %result = call i32 (ptr, ...) @printf(ptr @integer_format, i64 %value)
  call void @check(i32 %result, ptr @cannot_write)
  ret void
}

define internal void @write_truth(i64 %value) {
  %holds = icmp ne i64 %value, 0
  %word = select i1 %holds, ptr @true, ptr @false
  call void @write_text(ptr %word)
  ret void
}

define internal void @write_pointer(i64 %value) {
  call void @write_text(ptr @pointer)
  ret void
}

define internal void @write_character(i64 %value) {
start:
  %rest = call i64 @count_limits(i64 %value, i64 128, i64 2048, i64 65536)
  %is_ascii = icmp eq i64 %rest, 0
  %marks = lshr i64 65408, %rest
  %lead = select i1 %is_ascii, i64 0, i64 %marks
  %first_shift = mul i64 %rest, 6
  br label %next
next:
  %shift = phi i64 [ %first_shift, %start ], [ %smaller, %next ]
  %mark = phi i64 [ %lead, %start ], [ 128, %next ]
  %mask = phi i64 [ 127, %start ], [ 63, %next ]
  %shifted = lshr i64 %value, %shift
  %bits = and i64 %shifted, %mask
  %marked = or i64 %bits, %mark
  %byte = trunc i64 %marked to i8
  %char = zext i8 %byte to i32
  %result = call i32 @putchar(i32 %char)
  call void @check(i32 %result, ptr @cannot_write)
  %smaller = sub i64 %shift, 6
  %ended = icmp eq i64 %shift, 0
  br i1 %ended, label %done, label %next
done:
  ret void
}

; A tie goes away from zero. It ends in 25 or in 75, and only the first is rounded the other way.
define internal void @write_float(i64 %bits) {
  %text = alloca [40 x i8]
  %exact = alloca [830 x i8]
  %value = bitcast i64 %bits to double
  %size = and i64 %bits, 9223372036854775807
  %is_finite = icmp ult i64 %size, 9218868437227405312
  br i1 %is_finite, label %finite, label %named
named:
  %is_nan = fcmp uno double %value, 0.0
  %is_negative = icmp slt i64 %bits, 0
  %signed = select i1 %is_negative, ptr @minus_infinity, ptr @infinity
  %name = select i1 %is_nan, ptr @nan, ptr %signed
  call void @write_text(ptr %name)
  ret void
finite:
  %magnitude = bitcast i64 %size to double
  %is_zero = icmp eq i64 %size, 0
  %is_not_tiny = fcmp oge double %magnitude, 1.0000000000000021e-10
  %is_not_huge = fcmp ole double %magnitude, 9.999999999999979e9
  %is_between = and i1 %is_not_tiny, %is_not_huge
  %is_plain = or i1 %is_zero, %is_between
  %format = select i1 %is_plain, ptr @plain_format, ptr @exponent_format
  call void @llvm.memset.p0.i64(ptr %text, i8 0, i64 40, i1 false)
  call i32 (ptr, i64, ptr, ...) @snprintf(ptr %text, i64 40, ptr %format, i32 17, double %value)
  call i32 (ptr, i64, ptr, ...) @snprintf(ptr %exact, i64 830, ptr %format, i32 800, double %value)
  %whole = call i64 @strcspn(ptr %exact, ptr @point)
  %last = add i64 %whole, 17
  %exact_last = getelementptr i8, ptr %exact, i64 %last
  %order = call i32 @strncmp(ptr %exact_last, ptr @tie, i64 2)
  %is_tie = icmp eq i32 %order, 0
  %text_last = getelementptr i8, ptr %text, i64 %last
  %digit = load i8, ptr %text_last
  %rounded = select i1 %is_tie, i8 51, i8 %digit
  store i8 %rounded, ptr %text_last
  %exponent = getelementptr i8, ptr %text_last, i64 3
  %leading = load i8, ptr %exponent
  %is_padded = icmp eq i8 %leading, 48
  br i1 %is_padded, label %shorten, label %write
shorten:
  %units = getelementptr i8, ptr %exponent, i64 1
  %rest = load i16, ptr %units, align 1
  store i16 %rest, ptr %exponent, align 1
  br label %write
write:
  call void @write_text(ptr %text)
  ret void
}

define internal ptr @anchor(i64 %number) {
  %anchors = load ptr, ptr @anchors
  %anchor = getelementptr [3 x i64], ptr %anchors, i64 %number
  ret ptr %anchor
}

define internal i64 @add_anchor(ptr %block, i64 %start, i64 %offset, i64 %line) {
  %count = load i64, ptr @anchor_count, align 8
  %fewer = sub i64 %count, 1
  %common = and i64 %count, %fewer
  %is_full = icmp eq i64 %common, 0
  br i1 %is_full, label %grow, label %add
grow:
  %old = load ptr, ptr @anchors
  %doubled = mul i64 %count, 48
  %bytes = add i64 %doubled, 24
  %new = call ptr @realloc(ptr %old, i64 %bytes)
  %has_memory = icmp ne ptr %new, null
  call void @fail_unless(i1 %has_memory, ptr @full, i64 %line)
  store ptr %new, ptr @anchors
  br label %add
add:
  %anchor = call ptr @anchor(i64 %count)
  store ptr %block, ptr %anchor
  call void @set_field(ptr %anchor, i64 1, i64 %start)
  call void @set_field(ptr %anchor, i64 2, i64 %offset)
  %more = add i64 %count, 1
  store i64 %more, ptr @anchor_count, align 8
  %high = shl i64 %count, 25
  %pointer = add i64 %high, 16777216
  ret i64 %pointer
}

define internal ptr @start_of(i64 %pointer) {
  %number = lshr i64 %pointer, 25
  %own = call ptr @anchor(i64 %number)
  %first = call i64 @field(ptr %own, i64 1)
  %start = call ptr @anchor(i64 %first)
  ret ptr %start
}

define internal i64 @offset_of(i64 %pointer) {
  %number = lshr i64 %pointer, 25
  %own = call ptr @anchor(i64 %number)
  %base = call i64 @field(ptr %own, i64 2)
  %low = and i64 %pointer, 33554431
  %distance = sub i64 %low, 16777216
  %offset = add i64 %base, %distance
  ret i64 %offset
}

; The words of a block are its size, its line, and for each cell whether it is stored, and its value.
define internal ptr @block_of(i64 %pointer, i64 %line) {
  %start = call ptr @start_of(i64 %pointer)
  %block = load ptr, ptr %start
  %is_live = icmp ne ptr %block, null
  call void @fail_unless(i1 %is_live, ptr @freed, i64 %line)
  ret ptr %block
}

define internal i64 @allocate(i64 %size, i64 %line) {
  %is_positive = icmp sgt i64 %size, 0
  call void @fail_unless(i1 %is_positive, ptr @bad_size, i64 %line)
  %before = load i64, ptr @allocated_cells, align 8
  %after = add i64 %before, %size
  %fits = icmp ule i64 %after, 10000000
  call void @fail_unless(i1 %fits, ptr @full, i64 %line)
  store i64 %after, ptr @allocated_cells, align 8
  %pairs = add i64 %size, 1
  %block = call ptr @calloc(i64 %pairs, i64 16)
  %has_memory = icmp ne ptr %block, null
  call void @fail_unless(i1 %has_memory, ptr @full, i64 %line)
  call void @set_field(ptr %block, i64 0, i64 %size)
  call void @set_field(ptr %block, i64 1, i64 %line)
  %number = load i64, ptr @anchor_count, align 8
  %pointer = call i64 @add_anchor(ptr %block, i64 %number, i64 0, i64 %line)
  ret i64 %pointer
}

define internal i64 @release(i64 %pointer, i64 %line) {
  %offset = call i64 @offset_of(i64 %pointer)
  %is_first = icmp eq i64 %offset, 0
  call void @fail_unless(i1 %is_first, ptr @inside, i64 %line)
  %block = call ptr @block_of(i64 %pointer, i64 %line)
  %size = call i64 @field(ptr %block, i64 0)
  %before = load i64, ptr @allocated_cells, align 8
  %after = sub i64 %before, %size
  store i64 %after, ptr @allocated_cells, align 8
  call void @free(ptr %block)
  %start = call ptr @start_of(i64 %pointer)
  store ptr null, ptr %start
  ret i64 0
}

define internal i64 @moved(i64 %pointer, i64 %distance, i64 %line) {
  %low = and i64 %pointer, 33554431
  %new_low = add i64 %low, %distance
  %is_near = icmp ult i64 %new_low, 33554432
  br i1 %is_near, label %near, label %far
near:
  %sum = add i64 %pointer, %distance
  ret i64 %sum
far:
  %start = call ptr @start_of(i64 %pointer)
  %first = call i64 @field(ptr %start, i64 1)
  %old = call i64 @offset_of(i64 %pointer)
  %offset = add i64 %old, %distance
  %anchored = call i64 @add_anchor(ptr null, i64 %first, i64 %offset, i64 %line)
  ret i64 %anchored
}

define internal ptr @cell_at(i64 %pointer, i64 %line) {
  %block = call ptr @block_of(i64 %pointer, i64 %line)
  %size = call i64 @field(ptr %block, i64 0)
  %offset = call i64 @offset_of(i64 %pointer)
  %index = call i64 @within(i64 %offset, i64 %size, i64 %line)
  %cell = getelementptr [2 x i64], ptr %block, i64 %index, i64 2
  ret ptr %cell
}

define internal i64 @fetch(i64 %pointer, i64 %line) {
  %cell = call ptr @cell_at(i64 %pointer, i64 %line)
  %is_stored = call i64 @field(ptr %cell, i64 0)
  call void @demand(i64 %is_stored, ptr @never_stored, i64 0, i64 %line)
  %value = call i64 @field(ptr %cell, i64 1)
  ret i64 %value
}

define internal void @put(i64 %pointer, i64 %value, i64 %line) {
  %cell = call ptr @cell_at(i64 %pointer, i64 %line)
  call void @set_field(ptr %cell, i64 0, i64 1)
  call void @set_field(ptr %cell, i64 1, i64 %value)
  ret void
}

define internal void @expect_all_freed() {
start:
  %cells = load i64, ptr @allocated_cells, align 8
  %is_clean = icmp eq i64 %cells, 0
  br i1 %is_clean, label %done, label %search
search:
  %number = phi i64 [ 0, %start ], [ %next, %search ]
  %next = add i64 %number, 1
  %anchor = call ptr @anchor(i64 %number)
  %block = load ptr, ptr %anchor
  %is_freed = icmp eq ptr %block, null
  br i1 %is_freed, label %search, label %found
found:
  %line = call i64 @field(ptr %block, i64 1)
  call void @fail(i64 %line, ptr @leaked, ptr @empty)
  unreachable
done:
  ret void
}

define i32 @main(i32 %count, ptr %arguments) {
  call ptr @signal(i32 13, ptr @leave)
  %all = sext i32 %count to i64
  %given = sub i64 %all, 1
  store i64 %given, ptr @argument_count, align 8
  %words = getelementptr ptr, ptr %arguments, i64 1
  store ptr %words, ptr @argument_words
  call void @program()
  call void @flush()
  ret i32 0
}
