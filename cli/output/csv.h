/* Rows of numbers as comma- or tab-separated text. */
#ifndef OUTPUT_CSV_H
#define OUTPUT_CSV_H

#include "cli/output/output_file.h"

typedef struct CsvWriter {
    OutputFile file;
    char separator;
    int columns; /* after the first */
    char *line;
} CsvWriter;

/* A null path is standard output, and ".tsv" asks for tabs. False after a message. */
bool csv_open(Arena *arena, CsvWriter *csv, const char *path, const char *const *headings,
              int count);

/* Writes one heading, quoted if it has to be, and then the character `after`. */
void put_heading(FILE *stream, const char *heading, char after);

/* False if the file can take no more. */
bool csv_write_row(CsvWriter *csv, double t, const double *values);

#endif
