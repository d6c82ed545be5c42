// ExprTk with its row loops in C++, so that no call across languages is timed.

// Leaving out what the workloads do not use only shortens the build.
#define exprtk_disable_rtl_io_file
#define exprtk_disable_rtl_vecops
#define exprtk_disable_return_statement
#define exprtk_disable_break_continue
#include "exprtk.hpp"

#include <cstddef>
#include <string>

struct Booking {
    const char *origin;
    size_t origin_length;
    const char *country;
    size_t country_length;
    double value;
    double adults;
};

struct Compiled {
    double a, b, c, value, adults;
    std::string origin, country;
    exprtk::symbol_table<double> symbols;
    exprtk::expression<double> expression;
};

extern "C" Compiled *exprtk_compile(const char *source) {
    Compiled *compiled = new Compiled();
    compiled->symbols.add_variable("a", compiled->a);
    compiled->symbols.add_variable("b", compiled->b);
    compiled->symbols.add_variable("c", compiled->c);
    compiled->symbols.add_variable("Value", compiled->value);
    compiled->symbols.add_variable("Adults", compiled->adults);
    compiled->symbols.add_stringvar("Origin", compiled->origin);
    compiled->symbols.add_stringvar("Country", compiled->country);
    compiled->expression.register_symbol_table(compiled->symbols);
    exprtk::parser<double> parser;
    return parser.compile(source, compiled->expression) ? compiled : nullptr;
}

extern "C" void exprtk_fill_formula(Compiled *compiled, const double (*rows)[3], size_t count, double *results) {
    for (size_t row = 0; row < count; ++row) {
        compiled->a = rows[row][0];
        compiled->b = rows[row][1];
        compiled->c = rows[row][2];
        *results++ = compiled->expression.value();
    }
}

extern "C" void exprtk_fill_rule(Compiled *compiled, const Booking *rows, size_t count, double *results) {
    for (const Booking *row = rows; row != rows + count; ++row) {
        compiled->origin.assign(row->origin, row->origin_length);
        compiled->country.assign(row->country, row->country_length);
        compiled->value = row->value;
        compiled->adults = row->adults;
        *results++ = compiled->expression.value();
    }
}
