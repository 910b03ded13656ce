/* A WHILE program, translated by whilec. Give it its inputs as arguments: a=1 b=2 */

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A program need not call every function, nor use every result. */
#ifdef __GNUC__
#define MAY_BE_UNUSED __attribute__((unused))
#else
#define MAY_BE_UNUSED
#endif
#define RUNTIME static inline MAY_BE_UNUSED
#define SCRATCH MAY_BE_UNUSED int64_t

/* No integer is written with this many bytes, so reading a word stops there. */
#define MAX_WORD_BYTES 64

/* The most cells of arrays that a run may store to. */
#define MAX_CELLS 10000000

/* The most words that the calls under way may take. */
#define MAX_STACK 16000000

/* The name of an array ends with its opening bracket. */
typedef struct {
  const char *name;
  bool is_input;
  bool has_value;
  int64_t value;
} variable;

RUNTIME void fail(int64_t line, const char *cause, const char *detail) {
  fflush(stdout);
  fprintf(stderr, "error: line %" PRId64 ": %s%s\n", line, cause, detail);
  exit(1);
}

/* A reader that has seen enough and gone is no error. */
RUNTIME void check_written(bool is_written) {
  if (is_written) return;
  if (errno == EPIPE) exit(0);
  perror("error: cannot write the output");
  exit(2);
}

RUNTIME void flush(void) { check_written(fflush(stdout) == 0); }

RUNTIME int64_t get(const variable *x, int64_t line) {
  if (!x->has_value) fail(line, "give NAME=VALUE as an argument for the input ", x->name);
  return x->value;
}

RUNTIME void set(variable *x, int64_t value) {
  x->has_value = true;
  x->value = value;
}

/* Signed overflow is undefined, so the arithmetic is done unsigned. */
RUNTIME int64_t wrap(uint64_t bits) {
  return bits <= INT64_MAX ? (int64_t)bits : -(int64_t)(UINT64_MAX - bits) - 1;
}

RUNTIME int64_t add(int64_t a, int64_t b) { return wrap((uint64_t)a + (uint64_t)b); }
RUNTIME int64_t sub(int64_t a, int64_t b) { return wrap((uint64_t)a - (uint64_t)b); }
RUNTIME int64_t mul(int64_t a, int64_t b) { return wrap((uint64_t)a * (uint64_t)b); }

RUNTIME int64_t quot(int64_t a, int64_t b, int64_t line) {
  if (b == 0) fail(line, "division by zero", "");
  return b == -1 ? sub(0, a) : a / b;
}

RUNTIME int64_t rem(int64_t a, int64_t b, int64_t line) { return sub(a, mul(quot(a, b, line), b)); }

static int64_t carried_value;
RUNTIME void carry(int64_t value) { carried_value = value; }
RUNTIME int64_t carried(void) { return carried_value; }

RUNTIME void call_undefined(const char *name, size_t length, int64_t line) {
  (void)length;
  fail(line, "a call of what is not defined: ", name);
}

RUNTIME int64_t within(int64_t index, int64_t length, int64_t line) {
  if (index < 0 || index >= length) fail(line, "an index is out of range", "");
  return index;
}

RUNTIME void require(int64_t holds, int64_t line) {
  if (!holds) fail(line, "an assert or an assume does not hold", "");
}

/* The frame of the latest call goes from `frame` to `stack_top`. */
static int64_t stack[MAX_STACK], frame, stack_top;

RUNTIME void push_frame(int64_t size, int64_t line) {
  if (stack_top + size > MAX_STACK) fail(line, "the calls are nested too deeply", "");
  frame = stack_top;
  stack_top += size;
  memset(&stack[frame], 0, (size_t)size * sizeof(int64_t));
}

RUNTIME void pop_frame(int64_t size_below) {
  stack_top = frame;
  frame -= size_below;
}

RUNTIME int64_t local(int64_t word) { return stack[frame + word]; }
RUNTIME void set_local(int64_t word, int64_t value) { stack[frame + word] = value; }

/* The cells of all arrays, in one hash table that is at most three quarters full. */
typedef struct {
  const variable *array;
  int64_t index, value;
} cell;

static cell *cells;
static size_t cell_count, cell_room;

RUNTIME cell *place_of(const variable *array, int64_t index) {
  uint64_t hash = ((uint64_t)index ^ (uint64_t)(uintptr_t)array << 20) * 0x9e3779b97f4a7c15u;
  size_t at = (size_t)((hash ^ hash >> 32) * 0x9e3779b97f4a7c15u >> 32) % cell_room;
  while (cells[at].array && (cells[at].array != array || cells[at].index != index)) at = (at + 1) % cell_room;
  return &cells[at];
}

RUNTIME int64_t load(const variable *array, int64_t index) { return cells ? place_of(array, index)->value : 0; }

RUNTIME void store(const variable *array, int64_t index, int64_t value, int64_t line) {
  if (4 * cell_count >= 3 * cell_room) {
    cell *old = cells;
    size_t old_room = cell_room;
    cell_room = old ? 2 * cell_room : 64;
    cells = calloc(cell_room, sizeof(cell));
    if (!cells) fail(line, "the arrays have too many cells", "");
    for (size_t at = 0; at < old_room; at++) {
      if (old[at].array) *place_of(old[at].array, old[at].index) = old[at];
    }
    free(old);
  }
  cell *place = place_of(array, index);
  if (!place->array && cell_count++ == MAX_CELLS) fail(line, "the arrays have too many cells", "");
  *place = (cell){array, index, value};
}

/* The text goes on with something other than a digit `end`. A NUL before that is no digit. */
RUNTIME bool parse_integer(const char *text, const char *end, int64_t *value) {
  const char *digits = text + (*text == '-' || *text == '+');
  errno = 0;
  *value = strtoll(text, NULL, 10);
  return errno == 0 && digits < end && digits + strspn(digits, "0123456789") == end;
}

RUNTIME int64_t read_integer(int64_t line) {
  char word[MAX_WORD_BYTES + 1] = {0};
  size_t length = 0;
  int64_t value = 0;
  flush();
  for (int byte; length < MAX_WORD_BYTES && (byte = getchar()) != EOF;) {
    if (byte != ' ' && (byte < '\t' || byte > '\r')) word[length++] = (char)byte;
    else if (length > 0) break;
  }
  if (ferror(stdin)) {
    perror("error: cannot read the input");
    exit(2);
  }
  if (length == 0) fail(line, "the input has ended, and there is nothing to read", "");
  const char *text = word + (strncmp(word, "\357\273\277", 3) == 0 ? 3 : 0);
  if (length == MAX_WORD_BYTES || !parse_integer(text, word + length, &value)) {
    fail(line, "read expects an integer, not ", word);
  }
  return value;
}

RUNTIME void print_number(int64_t value) { check_written(printf("%" PRId64 "\n", value) >= 0); }

RUNTIME void print_text(const char *text, size_t length) {
  check_written(fwrite(text, 1, length, stdout) == length && putchar('\n') != EOF);
}

RUNTIME void show(const variable *x) {
  if (x->has_value) check_written(printf("%s = %" PRId64 "\n", x->name, x->value) >= 0);
}

static int by_index(const void *a, const void *b) {
  int64_t left = ((const cell *)a)->index, right = ((const cell *)b)->index;
  return (left > right) - (left < right);
}

RUNTIME void show_array(const variable *array) {
  cell *own = malloc((cell_count + 1) * sizeof(cell));
  size_t count = 0;
  check_written(own != NULL);
  for (size_t at = 0; at < cell_room; at++) {
    if (cells[at].array == array) own[count++] = cells[at];
  }
  qsort(own, count, sizeof(cell), by_index);
  for (size_t at = 0; at < count; at++) {
    check_written(printf("%s%" PRId64 "] = %" PRId64 "\n", array->name, own[at].index, own[at].value) >= 0);
  }
  free(own);
}

/* Takes `a=1` or `a[3]=1`. The list of variables ends with one that has no name. */
RUNTIME bool take_argument(const char *text, variable *x) {
  const char *sign = strchr(text, '=');
  size_t length = strcspn(text, "=[");
  bool is_cell = text[length] == '[';
  int64_t index = 0, value = 0;
  length += is_cell;
  while (x->name && (!x->is_input || strncmp(x->name, text, length) || x->name[length])) x++;
  if (!x->name || !sign || !parse_integer(sign + 1, text + strlen(text), &value)) return false;
  if (is_cell && (sign[-1] != ']' || !parse_integer(text + length, sign - 1, &index))) return false;
  if (is_cell) store(x, index, value, 0);
  else set(x, value);
  return true;
}

RUNTIME void begin(int count, char **arguments, variable *variables) {
#ifdef SIGPIPE
  signal(SIGPIPE, SIG_IGN);
#endif
  for (int i = 1; i < count; i++) {
    if (take_argument(arguments[i], variables)) continue;
    fprintf(stderr, "error: expected a variable of the program, = and an integer, not %s\n", arguments[i]);
    exit(2);
  }
}
