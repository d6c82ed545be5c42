#include <stdio.h>
#include <string.h>

#include "polyexpr.h"

int main(void) {
    const char *source = "price * qty > 100";
    PolyexprError *error = NULL;
    PolyexprProgram *program = polyexpr_compile("jayvee", source, strlen(source), NULL, &error);
    PolyexprEvaluator *evaluator = program ? polyexpr_evaluator_new(program, &error) : NULL;

    // In the order of polyexpr_program_input_name.
    PolyexprValue inputs[] = {{.kind = POLYEXPR_NUMBER, .number = 19.99}, {.kind = POLYEXPR_INTEGER, .integer = 6}};
    bool is_large;
    bool is_done = evaluator && polyexpr_eval_bool(evaluator, inputs, 2, &is_large, &error);
    puts(is_done ? (is_large ? "large" : "small") : error->rendered);

    polyexpr_error_free(error);
    polyexpr_evaluator_free(evaluator);
    polyexpr_program_free(program);
    return !is_done;
}
