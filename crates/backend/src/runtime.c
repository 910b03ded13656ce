/* A WHILE program, translated by whilec. Give it its inputs as arguments: a=1 b=2 */

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A program need not call every function. */
#ifdef __GNUC__
#define RUNTIME static inline __attribute__((unused))
#else
#define RUNTIME static inline
#endif

/* No integer is written with this many bytes, so reading a word stops there. */
#define MAX_WORD_BYTES 64

typedef struct {
  const char *name;
  bool is_temporary;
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

/* The text ends with a NUL at `end`. One before that is no digit. */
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

/* The list of variables ends with one that has no name. */
RUNTIME void begin(int count, char **arguments, variable *variables) {
#ifdef SIGPIPE
  signal(SIGPIPE, SIG_IGN);
#endif
  for (int i = 1; i < count; i++) {
    const char *text = arguments[i];
    size_t length = strcspn(text, "=");
    variable *x = variables;
    while (x->name && (x->is_temporary || strncmp(x->name, text, length) || x->name[length])) x++;
    if (!x->name || !text[length] || !parse_integer(text + length + 1, text + strlen(text), &x->value)) {
      fprintf(stderr, "error: expected a variable of the program, = and an integer, not %s\n", text);
      exit(2);
    }
    x->has_value = true;
  }
}
