
/* What only Bril needs. Its program takes the arguments of `main`, in their order. */

static int argument_count;
static char **argument_words;

RUNTIME void refuse_arguments(const char *cause, const char *detail) {
  fprintf(stderr, "error: %s%s\n", cause, detail);
  exit(2);
}

RUNTIME void expect_arguments(int64_t wanted, int64_t has_usual, const char *list, size_t length) {
  (void)length;
  if (argument_count != wanted && !(has_usual && argument_count == 0)) refuse_arguments("expected the arguments of ", list);
}

RUNTIME void begin_bril(int count, char **arguments, variable *variables) {
  begin(1, arguments, variables);
  argument_count = count - 1;
  argument_words = arguments + 1;
}

RUNTIME double as_float(int64_t bits) {
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

/* Machines differ in the bits of a NaN that they make. */
RUNTIME int64_t as_bits(double value) {
  int64_t bits = INT64_C(0x7ff8) << 48;
  if (value == value) memcpy(&bits, &value, sizeof bits);
  return bits;
}

RUNTIME bool parse_character(const char *text, int64_t *value) {
  unsigned char lead = (unsigned char)*text;
  size_t length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (strlen(text) != length) return false;
  *value = length == 1 ? lead : lead & 0x7f >> length;
  while (*++text) *value = *value << 6 | (*text & 0x3f);
  return true;
}

/* The kinds are 0 for int, 1 for bool, 2 for float and 3 for char. */
RUNTIME int64_t argument(int64_t place, int64_t kind, int64_t usual) {
  if (argument_count == 0) return usual;
  char *text = argument_words[place], *end = text;
  int64_t value = kind == 2 ? as_bits(strtod(text, &end)) : strcmp(text, "true") == 0;
  bool is_read = kind == 0   ? parse_integer(text, text + strlen(text), &value)
                 : kind == 1 ? value || strcmp(text, "false") == 0
                 : kind == 2 ? end > text && !*end
                             : parse_character(text, &value);
  if (!is_read) refuse_arguments("an argument has the wrong type: ", text);
  return value;
}

RUNTIME void demand(int64_t holds, const char *cause, size_t length, int64_t line) {
  (void)length;
  if (!holds) fail(line, cause, "");
}

RUNTIME int64_t bril_fadd(int64_t a, int64_t b) { return as_bits(as_float(a) + as_float(b)); }
RUNTIME int64_t bril_fsub(int64_t a, int64_t b) { return as_bits(as_float(a) - as_float(b)); }
RUNTIME int64_t bril_fmul(int64_t a, int64_t b) { return as_bits(as_float(a) * as_float(b)); }
RUNTIME int64_t bril_fdiv(int64_t a, int64_t b) { return as_bits(as_float(a) / as_float(b)); }
RUNTIME int64_t bril_feq(int64_t a, int64_t b) { return as_float(a) == as_float(b); }
RUNTIME int64_t bril_flt(int64_t a, int64_t b) { return as_float(a) < as_float(b); }
RUNTIME int64_t bril_fle(int64_t a, int64_t b) { return as_float(a) <= as_float(b); }

RUNTIME int64_t character(int64_t value, int64_t line) {
  if (value < 0 || value > 0x10ffff || value >> 11 == 0x1b) fail(line, "the number is no character", "");
  return value;
}

RUNTIME void write_integer(int64_t value) { check_written(printf("%" PRId64, value) >= 0); }
RUNTIME void write_truth(int64_t value) { check_written(fputs(value ? "true" : "false", stdout) >= 0); }
RUNTIME void write_pointer(int64_t value) {
  (void)value;
  check_written(fputs("[object Object]", stdout) >= 0);
}

RUNTIME void write_character(int64_t value) {
  int rest = (value >= 0x80) + (value >= 0x800) + (value >= 0x10000);
  check_written(putchar((int)(rest ? (0xff80 >> rest | value >> 6 * rest) & 0xff : value)) != EOF);
  while (rest--) check_written(putchar((int)(0x80 | (value >> 6 * rest & 0x3f))) != EOF);
}

/* A tie goes away from zero. It ends in 25 or in 75, and only the first is rounded the other way. */
RUNTIME void write_float(int64_t bits) {
  double value = as_float(bits), size = as_float(bits & INT64_MAX);
  char text[40] = {0}, exact[830];
  if (size - size != 0) {
    check_written(fputs(value != value ? "NaN" : value < 0 ? "-Infinity" : "Infinity", stdout) >= 0);
    return;
  }
  const char *format = size == 0 || (size >= 1.0000000000000021e-10 && size <= 9.999999999999979e9) ? "%.*f" : "%.*e";
  snprintf(text, sizeof text, format, 17, value);
  snprintf(exact, sizeof exact, format, 800, value);
  size_t last = strcspn(exact, ".") + 17;
  if (strncmp(exact + last, "25", 2) == 0) text[last] = '3';
  /* An exponent has no leading zero. */
  if (text[last + 3] == '0') memmove(text + last + 3, text + last + 4, 2);
  check_written(fputs(text, stdout) >= 0);
}

/* A pointer is the number of an anchor, and below that its distance from there, plus NEAR. An anchor is
   the start of a block, or a place that a pointer has gone to which is far from any. */
#define NEAR (INT64_C(1) << 24)

/* The words of a block are its size, its line, and for each cell whether it is stored, and its value. */
typedef struct {
  int64_t *block;
  int64_t start, offset;
} anchor;

static anchor *anchors;
static int64_t anchor_count, allocated_cells;

RUNTIME int64_t add_anchor(anchor own, int64_t line) {
  if ((anchor_count & (anchor_count - 1)) == 0) anchors = realloc(anchors, (size_t)(2 * anchor_count + 1) * sizeof(anchor));
  if (!anchors) fail(line, "the blocks have too many cells", "");
  anchors[anchor_count] = own;
  return anchor_count++ * 2 * NEAR + NEAR;
}

RUNTIME anchor *start_of(int64_t pointer) { return &anchors[anchors[pointer / (2 * NEAR)].start]; }
RUNTIME int64_t offset_of(int64_t pointer) { return add(anchors[pointer / (2 * NEAR)].offset, pointer % (2 * NEAR) - NEAR); }

RUNTIME int64_t *block_of(int64_t pointer, int64_t line) {
  if (!start_of(pointer)->block) fail(line, "this memory has been freed", "");
  return start_of(pointer)->block;
}

RUNTIME int64_t allocate(int64_t size, int64_t line) {
  if (size < 1) fail(line, "cannot allocate less than one cell", "");
  int64_t *block = size <= MAX_CELLS - allocated_cells ? calloc((size_t)size + 1, 2 * sizeof(int64_t)) : NULL;
  if (!block) fail(line, "the blocks have too many cells", "");
  allocated_cells += block[0] = size;
  block[1] = line;
  return add_anchor((anchor){block, anchor_count, 0}, line);
}

RUNTIME int64_t release(int64_t pointer, int64_t line) {
  if (offset_of(pointer) != 0) fail(line, "this pointer is not at the start of its block", "");
  allocated_cells -= block_of(pointer, line)[0];
  free(start_of(pointer)->block);
  start_of(pointer)->block = NULL;
  return 0;
}

RUNTIME int64_t moved(int64_t pointer, int64_t distance, int64_t line) {
  if ((uint64_t)add(pointer % (2 * NEAR), distance) < 2 * NEAR) return pointer + distance;
  return add_anchor((anchor){NULL, start_of(pointer)->start, add(offset_of(pointer), distance)}, line);
}

RUNTIME int64_t *cell_at(int64_t pointer, int64_t line) {
  int64_t *block = block_of(pointer, line);
  return block + 2 + 2 * within(offset_of(pointer), block[0], line);
}

RUNTIME int64_t fetch(int64_t pointer, int64_t line) {
  int64_t *own = cell_at(pointer, line);
  if (!own[0]) fail(line, "nothing has been stored in this cell", "");
  return own[1];
}

RUNTIME void put(int64_t pointer, int64_t value, int64_t line) {
  int64_t *own = cell_at(pointer, line);
  own[0] = 1;
  own[1] = value;
}

RUNTIME void expect_all_freed(void) {
  for (int64_t at = 0; at < anchor_count; at++) {
    if (anchors[at].block) fail(anchors[at].block[1], "this memory is never freed", "");
  }
}
