/* The parts of a picture of one run: curves.c draws single columns, and fields.c whole arrays. */
#ifndef PICTURES_COURSES_H
#define PICTURES_COURSES_H

#include "cli/pictures/trace.h"

typedef struct Panel {
    Ints columns;
    Extent extent;
    double least_range;
    bool is_log;
} Panel;

typedef VECTOR(Panel) Panels;

/* Gathers columns of like size, into `most` panels at most. */
Panels choose_panels(const Arguments *arguments, const Trace *trace, Ints columns, bool time_is_log,
                     int most);
void draw_curves(Figure *figure, const Trace *trace, const Panel *panel, TimeAxis time, int place,
                 int panels);

/* Columns named u1, u2, ... or u1_1, u1_2, ...; or a mere list of columns, with no name. */
typedef struct Field {
    const char *name;
    int dimensions;
    Ints columns, indices[2];
} Field;

typedef VECTOR(Field) Fields;

/* The columns that belong to none go to `others`. */
Fields find_fields(const Trace *trace, Ints *others);

/* In colour, against time. */
void draw_map(Figure *figure, const Arguments *arguments, const Trace *trace, const Field *field,
              TimeAxis time, int place, int panels);

/* At the last time: a profile for each field of one dimension, or an image for each of two. */
Figure draw_profiles(const Arguments *arguments, const Trace *trace, Fields fields);
Figure draw_images(const Arguments *arguments, const Trace *trace, Fields fields);

#endif
