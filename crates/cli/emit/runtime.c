/* A WHILE program, translated by whilec. Give it its inputs as arguments: a=1 b=2 */

#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const char *name;
  bool is_temporary;
  bool has_value;
  int64_t value;
} variable;

/* The line of the source that is being run, for error messages. */
static long line;

static inline void fail(const char *cause, const char *detail) {
  fflush(stdout);
  fprintf(stderr, "error: line %ld: %s%s\n", line, cause, detail);
  exit(1);
}

static inline int64_t get(const variable *x) {
  if (!x->has_value) fail("give NAME=VALUE as an argument for the input ", x->name);
  return x->value;
}

static inline void set(variable *x, int64_t value) {
  x->has_value = true;
  x->value = value;
}

/* Signed overflow is undefined, so the arithmetic is done unsigned. */
static inline int64_t wrap(uint64_t bits) {
  return bits <= INT64_MAX ? (int64_t)bits : -(int64_t)(UINT64_MAX - bits) - 1;
}

static inline int64_t add(int64_t a, int64_t b) { return wrap((uint64_t)a + (uint64_t)b); }
static inline int64_t sub(int64_t a, int64_t b) { return wrap((uint64_t)a - (uint64_t)b); }
static inline int64_t mul(int64_t a, int64_t b) { return wrap((uint64_t)a * (uint64_t)b); }
static inline int64_t neg(int64_t a) { return sub(0, a); }

static inline int64_t quot(int64_t a, int64_t b) {
  if (b == 0) fail("division by zero", "");
  return b == -1 ? neg(a) : a / b;
}

static inline int64_t rem(int64_t a, int64_t b) { return sub(a, mul(quot(a, b), b)); }

static inline bool parse_integer(const char *text, int64_t *value) {
  const char *digits = text + (*text == '-' || *text == '+');
  errno = 0;
  *value = strtoll(text, NULL, 10);
  return errno == 0 && *digits != '\0' && digits[strspn(digits, "0123456789")] == '\0';
}

static inline int64_t read_integer(void) {
  char word[65];
  int64_t value = 0;
  fflush(stdout);
  if (scanf("%64s", word) != 1) fail("the input has ended, and there is nothing to read", "");
  const char *text = word + (strncmp(word, "\357\273\277", 3) == 0 ? 3 : 0);
  if (strlen(word) == 64 || !parse_integer(text, &value)) fail("read expects an integer, not ", word);
  return value;
}

static inline void print_number(int64_t value) { printf("%" PRId64 "\n", value); }

static inline void show(const variable *x) {
  if (x->has_value) printf("%s = %" PRId64 "\n", x->name, x->value);
}

/* The list of variables ends with one that has no name. */
static inline void take_arguments(int count, char **arguments, variable *variables) {
  for (int i = 1; i < count; i++) {
    const char *text = arguments[i];
    size_t length = strcspn(text, "=");
    variable *x = variables;
    while (x->name && (x->is_temporary || strncmp(x->name, text, length) || x->name[length])) x++;
    if (!x->name || !text[length] || !parse_integer(text + length + 1, &x->value)) {
      fprintf(stderr, "error: expected a variable of the program, = and an integer, not %s\n", text);
      exit(2);
    }
    x->has_value = true;
  }
}
