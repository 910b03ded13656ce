; Takes `a=1` or `a[3]=1`. The names end with a null pointer.
define internal void @take_argument(ptr %text) {
start:
  %result = alloca i64, align 8
  %letters = call i64 @strcspn(ptr %text, ptr @name_ends)
  %after_name = getelementptr i8, ptr %text, i64 %letters
  %ending = load i8, ptr %after_name
  %is_cell = icmp eq i8 %ending, 91
  %bracket = zext i1 %is_cell to i64
  %length = add i64 %letters, %bracket
  %sign = call ptr @strchr(ptr %text, i32 61)
  %has_sign = icmp ne ptr %sign, null
  br i1 %has_sign, label %search, label %refuse
search:
  %x = phi i64 [ 0, %start ], [ %next, %compare ]
  %name = call ptr @name(i64 %x)
  %ended = icmp eq ptr %name, null
  br i1 %ended, label %refuse, label %compare
compare:
  %name_length = call i64 @strlen(ptr %name)
  %order = call i32 @strncmp(ptr %name, ptr %text, i64 %length)
  %flag_at = getelementptr i8, ptr @is_input, i64 %x
  %flag = load i8, ptr %flag_at
  %is_input = icmp ne i8 %flag, 0
  %same_length = icmp eq i64 %name_length, %length
  %same_start = icmp eq i32 %order, 0
  %same = and i1 %same_length, %same_start
  %is_it = and i1 %same, %is_input
  %next = add i64 %x, 1
  br i1 %is_it, label %found, label %search
found:
  %digits = getelementptr i8, ptr %sign, i64 1
  %whole_length = call i64 @strlen(ptr %text)
  %end = getelementptr i8, ptr %text, i64 %whole_length
  %parsed = call i1 @parse_integer(ptr %digits, ptr %end, ptr %result)
  br i1 %parsed, label %give, label %refuse
give:
  %value = load i64, ptr %result, align 8
  br i1 %is_cell, label %subscript, label %variable
variable:
  call void @set(i64 %x, i64 %value)
  ret void
subscript:
  %index_digits = getelementptr i8, ptr %text, i64 %length
  %closer_at = getelementptr i8, ptr %sign, i64 -1
  %closer = load i8, ptr %closer_at
  %is_closed = icmp eq i8 %closer, 93
  %has_index = call i1 @parse_integer(ptr %index_digits, ptr %closer_at, ptr %result)
  %is_whole = and i1 %is_closed, %has_index
  br i1 %is_whole, label %cell, label %refuse
cell:
  %index = load i64, ptr %result, align 8
  call void @store(i64 %x, i64 %index, i64 %value, i64 0)
  ret void
refuse:
  call i32 (i32, ptr, ...) @dprintf(i32 2, ptr @bad_argument, ptr %text)
  call void @exit(i32 2)
  unreachable
}

define i32 @main(i32 %count, ptr %arguments) {
start:
  call ptr @signal(i32 13, ptr @leave)
  br label %argument
argument:
  %previous = phi ptr [ %arguments, %start ], [ %at, %take ]
  %at = getelementptr ptr, ptr %previous, i64 1
  %text = load ptr, ptr %at
  %ended = icmp eq ptr %text, null
  br i1 %ended, label %run, label %take
take:
  call void @take_argument(ptr %text)
  br label %argument
run:
  call void @program()
  call void @flush()
  ret i32 0
}
