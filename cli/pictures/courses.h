/* What courses.c builds the picture of one run from: curves.c draws single columns, and fields.c
 * draws whole arrays. */
#ifndef PICTURES_COURSES_H
#define PICTURES_COURSES_H

#include "cli/pictures/trace.h"

typedef struct Panel {
    Ints columns;
    Extent extent;
    double least_range; /* of the curve that varies least */
    bool is_log;
    const char *unit; /* that its curves share, or NULL if they differ */
} Panel;

typedef VECTOR(Panel) Panels;

/* Groups columns of similar size into at most `most` panels. */
Panels choose_panels(const Arguments *arguments, const Trace *trace, Ints columns, bool time_is_log,
                     int most);
void draw_curves(Figure *figure, const Trace *trace, const Panel *panel, TimeAxis time, int place,
                 int panels);

/* The columns of one array, named u1, u2, ... or u1_1, u1_2, ... A field with no name is a list of
 * unrelated columns that are too many to draw as curves. */
typedef struct Field {
    const char *name;
    int dimensions;
    Ints columns, indices[2];
} Field;

typedef VECTOR(Field) Fields;

/* The columns that belong to no field are added to `others`. */
Fields find_fields(const Trace *trace, Ints *others);

/* Draws a field of one dimension as a colour map, with time across and the index upward. */
void draw_map(Figure *figure, const Arguments *arguments, const Trace *trace, const Field *field,
              TimeAxis time, int place, int panels);

/* These draw the last row: a profile for each field of one dimension, or an image for each field of
 * two. */
Figure draw_profiles(const Arguments *arguments, const Trace *trace, Fields fields);
Figure draw_images(const Arguments *arguments, const Trace *trace, Fields fields);

#endif
