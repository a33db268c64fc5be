#include "report/bounds_table.h"

#include <math.h>

void ogmct_bounds_table_header(FILE *stream, bool is_csv)
{
    fprintf(stream, is_csv ? "%s,%s,%s,%s,%s\n" : "%-6s %5s %13s %13s %13s\n", "method", "n",
            "bound", "attained", "sdp");
}

static void write_figure(FILE *stream, double figure, bool is_csv)
{
    if (isnan(figure))
        fputs(is_csv ? "," : "             -", stream);
    else
        fprintf(stream, is_csv ? ",%.12g" : " %13.6e", figure);
}

void ogmct_bounds_table_row(FILE *stream, const ogmct_bounds_row *row, bool is_csv)
{
    fprintf(stream, is_csv ? "%s,%zu" : "%-6s %5zu", row->method, row->n);
    write_figure(stream, row->bound, is_csv);
    write_figure(stream, row->attained, is_csv);
    write_figure(stream, row->sdp, is_csv);
    fputc('\n', stream);
}
