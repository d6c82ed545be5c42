// A client of every function in the header. Its argument is the root of the repository.

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "polyexpr.h"

#define CHECK(condition) check(condition, #condition, __LINE__)
#define TEXT(literal) literal, sizeof(literal) - 1

static PolyexprError *error;

static void check(bool holds, const char *condition, int line) {
    if (!holds) {
        fprintf(stderr, "line %d: %s\n%s\n", line, condition, error ? error->rendered : "");
        exit(1);
    }
}

// Whether the last call failed so. It frees the error.
static bool failed_as(const char *kind, const char *words) {
    if (!error || strcmp(error->kind, kind) != 0 || !strstr(error->rendered, words)) return false;
    polyexpr_error_free(error);
    error = NULL;
    return true;
}

// Whether a buffer holds this text. It frees the buffer.
static bool holds(PolyexprBuffer *buffer, const char *text) {
    bool is_held = buffer && buffer->length == strlen(buffer->data) && strstr(buffer->data, text);
    polyexpr_buffer_free(buffer);
    return is_held;
}

static PolyexprEvaluator *evaluator_of(const char *dialect, const char *source, const char *options) {
    PolyexprProgram *program = polyexpr_compile(dialect, source, strlen(source), options, &error);
    CHECK(program);
    PolyexprEvaluator *evaluator = polyexpr_evaluator_new(program, &error);
    polyexpr_program_free(program);
    return evaluator;
}

static PolyexprValue integer(int64_t value) { return (PolyexprValue){.kind = POLYEXPR_INTEGER, .integer = value}; }

static PolyexprValue text(const char *bytes, size_t length) {
    return (PolyexprValue){.kind = POLYEXPR_TEXT, .text = bytes, .length = length};
}

static void every_kind_goes_in_and_out(void) {
    PolyexprEvaluator *identity = evaluator_of("rcl", "$x", NULL);
    PolyexprObject *list = polyexpr_object_from_json(TEXT("[18446744073709551616]"), &error);
    const struct {
        PolyexprValue value;
        const char *json;
    } cases[] = {
        {{.kind = POLYEXPR_NULL}, "null"},
        {{.kind = POLYEXPR_BOOLEAN, .boolean = true}, "true"},
        {integer(INT64_MIN), "-9223372036854775808"},
        {{.kind = POLYEXPR_NUMBER, .number = 0.5}, "0.5"},
        {text(TEXT("a\0\xc3\xa9")), "\"a\\u0000\xc3\xa9\""},
        {{.kind = POLYEXPR_OBJECT, .object = list}, "[18446744073709551616]"},
    };
    for (size_t i = 0; i < 3 * sizeof cases / sizeof *cases; i++) {
        PolyexprValue result;
        CHECK(polyexpr_eval(identity, &cases[i / 3].value, 1, &result, &error));
        CHECK(result.kind == cases[i / 3].value.kind);
        CHECK(holds(polyexpr_value_to_json(&result, &error), cases[i / 3].json));
    }
    polyexpr_object_free(list);
    polyexpr_evaluator_free(identity);

    PolyexprEvaluator *quotient = evaluator_of("opentofu", "1 / n", NULL);
    PolyexprValue four = integer(4), three = integer(3), result;
    CHECK(polyexpr_eval(quotient, &four, 1, &result, &error) && result.kind == POLYEXPR_NUMBER && result.number == 0.25);
    CHECK(polyexpr_eval(quotient, &three, 1, &result, &error) && result.kind == POLYEXPR_OBJECT);
    double nearest;
    CHECK(polyexpr_eval_f64(quotient, &three, 1, &nearest, &error) && nearest == 1.0 / 3);
    CHECK(holds(polyexpr_eval_json(quotient, TEXT("{\"n\": 8}"), &error), "0.125"));
    polyexpr_evaluator_free(quotient);
}

static void any_number_of_inputs_is_bound(void) {
    char source[200] = "0";
    PolyexprValue inputs[20];
    for (int count = 0; count < 20; count++) {
        PolyexprEvaluator *sum = evaluator_of("jayvee", source, NULL);
        double result;
        CHECK(polyexpr_eval_f64(sum, inputs, count, &result, &error) && result == count * (count - 1) / 2);
        inputs[count] = integer(count);
        CHECK(!polyexpr_eval_f64(sum, inputs, count + 1, &result, &error) && failed_as("data", "input"));
        polyexpr_evaluator_free(sum);
        sprintf(source + strlen(source), " + v%d", count);
    }
}

static void a_file_is_saved_and_loaded(void) {
    PolyexprProgram *program = polyexpr_compile("puppet8", TEXT("$b - $a"), NULL, &error);
    PolyexprBuffer *file = polyexpr_program_to_bytes(program, &error);
    PolyexprProgram *loaded = polyexpr_load(file->data, file->length, NULL, &error);
    CHECK(polyexpr_program_input_count(loaded) == 2 && strcmp(polyexpr_program_input_name(loaded, 1), "a") == 0);
    CHECK(!polyexpr_program_input_name(loaded, 2));
    CHECK(!polyexpr_load(file->data, file->length - 1, NULL, &error) && failed_as("bytecode", ""));
    CHECK(!polyexpr_load(file->data, file->length, "{\"name\": \"x\"}", &error) && failed_as("name", "rules"));
    polyexpr_buffer_free(file);
    polyexpr_program_free(loaded);
    polyexpr_program_free(program);
}

static void errors_are_data(void) {
    CHECK(!polyexpr_compile("jayvee", TEXT("1 + true"), NULL, &error));
    CHECK(error->has_span && error->start == 4 && error->end == 8 && !error->file && failed_as("type", "^^^^"));
    CHECK(!polyexpr_compile("jayvee", TEXT("1 +"), NULL, NULL));
    CHECK(!polyexpr_compile("rcl", TEXT("1"), "{\"limit\": {}}", &error) && failed_as("name", "limit"));

    const char *options = "{\"edition\": \"1.12\", \"limits\": {\"fuel\": 500}, \"types\": {\"n\": \"integer\"}}";
    PolyexprEvaluator *loop = evaluator_of("opentofu", "[for i in range(n) : i * i]", options);
    CHECK(!polyexpr_eval_json(loop, TEXT("{\"n\": 1000}"), &error) && failed_as("limit", "{\"limits\": {\"fuel\""));
    CHECK(!polyexpr_eval_json(loop, TEXT("{\"n\": \"2\"}"), &error) && failed_as("type", "declared"));
    CHECK(!polyexpr_eval_json(loop, TEXT("[]"), &error) && failed_as("data", "object"));
    CHECK(holds(polyexpr_eval_json(loop, TEXT("{\"n\": 3}"), &error), "[0,1,4]"));
    polyexpr_evaluator_free(loop);
}

static void null_and_bad_text_are_errors(void) {
    PolyexprEvaluator *identity = evaluator_of("rcl", "$x", NULL);
    PolyexprValue one = integer(1), result;
    CHECK(!polyexpr_compile(NULL, TEXT("1"), NULL, &error) && failed_as("data", "`dialect` is NULL"));
    CHECK(!polyexpr_compile("rcl", NULL, 1, NULL, &error) && failed_as("data", "`source` is NULL"));
    CHECK(!polyexpr_compile("rcl", NULL, 0, NULL, &error) && failed_as("data", "`source` is NULL"));
    CHECK(!polyexpr_compile("rcl", TEXT("'\xff'"), NULL, &error) && failed_as("data", "UTF-8"));
    CHECK(!polyexpr_compile("rcl", "1", SIZE_MAX, NULL, &error) && failed_as("data", "length"));
    CHECK(!polyexpr_load(NULL, 1, NULL, &error) && failed_as("data", "NULL"));
    CHECK(!polyexpr_program_to_bytes(NULL, &error) && failed_as("data", "NULL"));
    CHECK(!polyexpr_evaluator_new(NULL, &error) && failed_as("data", "NULL"));
    CHECK(!polyexpr_eval(NULL, &one, 1, &result, &error) && failed_as("data", "`evaluator`"));
    CHECK(!polyexpr_eval(identity, NULL, 1, &result, &error) && failed_as("data", "`inputs`"));
    CHECK(!polyexpr_eval(identity, &one, 1, NULL, &error) && failed_as("data", "`result`"));
    CHECK(!polyexpr_eval_json(identity, NULL, 2, &error) && failed_as("data", "NULL"));
    CHECK(!polyexpr_compile_module(NULL, NULL, &error) && failed_as("data", "NULL"));
    CHECK(!polyexpr_module_eval_json(NULL, TEXT("{}"), false, &error) && failed_as("data", "NULL"));
    const PolyexprValue faulty[] = {{.kind = 99}, {.kind = POLYEXPR_OBJECT}, text(NULL, 1)};
    for (size_t i = 0; i < 3; i++) CHECK(!polyexpr_eval(identity, &faulty[i], 1, &result, &error) && failed_as("data", ""));
    for (size_t length = 1; length < 40; length++) {
        for (size_t at = 0; at < length; at++) {
            char bytes[40];
            memset(bytes, 'a', sizeof bytes);
            bytes[at] = '\xff';
            PolyexprValue damaged = text(bytes, length);
            CHECK(!polyexpr_eval(identity, &damaged, 1, &result, &error) && failed_as("data", "UTF-8"));
        }
    }
    CHECK(polyexpr_program_input_count(NULL) == 0 && !polyexpr_program_input_name(NULL, 0));
    polyexpr_evaluator_free(identity);
    polyexpr_program_free(NULL), polyexpr_evaluator_free(NULL), polyexpr_module_free(NULL);
    polyexpr_object_free(NULL), polyexpr_buffer_free(NULL), polyexpr_error_free(NULL);
}

static void a_module_runs(const char *root) {
    char folder[4096];
    snprintf(folder, sizeof folder, "%s/examples/service", root);
    PolyexprModule *compiled = polyexpr_compile_module(folder, NULL, &error);
    PolyexprBuffer *file = polyexpr_module_to_bytes(compiled, &error);
    PolyexprModule *module = polyexpr_load_module(file->data, file->length, NULL, &error);
    CHECK(holds(polyexpr_module_eval_json(module, TEXT("{}"), false, &error), "\"name\":\"web-dev\""));
    CHECK(holds(polyexpr_module_eval_json(module, TEXT("{}"), true, &error), "acme_server.web"));
    CHECK(holds(polyexpr_module_eval_json(module, TEXT("{\"environment\": \"qa\"}"), false, &error), "not qa"));
    CHECK(!polyexpr_module_eval_json(module, TEXT("{\"zones\": 1}"), false, &error));
    CHECK(strcmp(error->file, "main.tf") == 0 && failed_as("type", "zones"));
    polyexpr_buffer_free(file);
    polyexpr_module_free(module);
    polyexpr_module_free(compiled);
}

static void *count_multiples(void *program) {
    PolyexprEvaluator *evaluator = polyexpr_evaluator_new(program, NULL);
    size_t count = 0;
    for (int64_t n = 0; n < 30000; n++) {
        PolyexprValue input = integer(n);
        bool is_multiple = false;
        count += polyexpr_eval_bool(evaluator, &input, 1, &is_multiple, NULL) && is_multiple;
    }
    polyexpr_evaluator_free(evaluator);
    return (void *)count;
}

static void threads_share_a_program(void) {
    PolyexprProgram *program = polyexpr_compile("puppet8", TEXT("$n % 3 == 0"), NULL, &error);
    pthread_t threads[4];
    for (int i = 0; i < 4; i++) CHECK(pthread_create(&threads[i], NULL, count_multiples, program) == 0);
    for (int i = 0; i < 4; i++) {
        void *count;
        CHECK(pthread_join(threads[i], &count) == 0 && (size_t)count == 10000);
    }
    polyexpr_program_free(program);
}

int main(int count, char **arguments) {
    CHECK(count == 2 && strchr(polyexpr_version(), '.'));
    every_kind_goes_in_and_out();
    any_number_of_inputs_is_bound();
    a_file_is_saved_and_loaded();
    errors_are_data();
    null_and_bad_text_are_errors();
    a_module_runs(arguments[1]);
    threads_share_a_program();
    CHECK(!error);
    return 0;
}
