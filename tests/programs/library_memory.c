/* Makes the library run out of memory at every point of its use. It is linked with a copy of the
 * library whose calls of calloc, realloc and free go to the functions here.
 *
 *   Usage: library_memory            fails the first allocation, then the second, and so on
 *          library_memory MEGABYTES  solves a large model with only so much more address space */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include <stiffc.h>

enum {
    MOST_BLOCKS = 1 << 16
};

static long allocations, failing = -1;
static void *blocks[MOST_BLOCKS]; /* those not yet freed */
static int block_count, told;

static void *note_block(void *block)
{
    if (block && block_count < MOST_BLOCKS)
        blocks[block_count++] = block;
    return block;
}

static void forget_block(const void *block)
{
    for (int i = block_count - 1; i >= 0; i--) {
        if (blocks[i] == block) {
            blocks[i] = blocks[--block_count];
            return;
        }
    }
}

void *counted_calloc(size_t count, size_t size)
{
    return allocations++ == failing ? NULL : note_block(calloc(count, size));
}

void *counted_realloc(void *block, size_t size)
{
    if (allocations++ == failing)
        return NULL;
    forget_block(block);
    return note_block(realloc(block, size));
}

void counted_free(void *block)
{
    forget_block(block);
    free(block);
}

static void listen(void *context, const stiffc_message *message)
{
    (void)context;
    told += strstr(message->text, "out of memory") != NULL;
}

/* A DAE with an event, a table in a file, and a start that has to be mended with a warning. */
static const char small_model[] = "table f data.csv\npar k = 2\nvar y\nx' = -k*x + y\n"
                                  "0 = y^3 + y - f(t)\nwhen x < 0.5 { x = 1 }\n"
                                  "init x = 1, y = 5\n@ total = 2";

static const char large_model[] = "number n = 4000\nu[1]' = -u[1]\n"
                                  "for i in 2..n:\nu[i]' = sin(u[i - 1]) - u[i]\nend\n"
                                  "init u[1] = 1\n@ total = 0.1";

/* The status of the first call that fails. */
static stiffc_status use_library(const char *text)
{
    stiffc_model *model = stiffc_new(listen, NULL);
    stiffc_run *run = NULL;
    const stiffc_report *report = NULL;
    const stiffc_verdict *verdict = NULL;
    const stiffc_file *files = NULL;
    told = !model;
    stiffc_set_option(model, "libtcc-only", "1");
    stiffc_load_text(model, "m.ode", text);
    stiffc_compile(model);
    stiffc_status status = stiffc_new_run(model, &run);
    if (status == STIFFC_OK)
        status = stiffc_solve(run, NULL, NULL);
    if (status == STIFFC_OK)
        status = stiffc_get_report(run, &report);
    if (status == STIFFC_OK && text == small_model)
        status = stiffc_verify(run, &verdict);
    if (status == STIFFC_OK && text == small_model)
        status = stiffc_export(model, "m.c", 0, &files);
    stiffc_free_run(run);
    stiffc_free(model);
    return status;
}

static int lowest_free_descriptor(void)
{
    int descriptor = dup(STDOUT_FILENO);
    close(descriptor);
    return descriptor;
}

static int fail_each_allocation(void)
{
    const int descriptor = lowest_free_descriptor();
    for (failing = 0;; failing++) {
        allocations = 0;
        const stiffc_status status = use_library(small_model);
        const int has_failed = allocations > failing;
        if (status != (has_failed ? STIFFC_NO_MEMORY : STIFFC_OK) || told != has_failed ||
            block_count || lowest_free_descriptor() != descriptor) {
            fprintf(stderr, "allocation %ld: status %d, %d messages, %d blocks left\n", failing,
                    (int)status, told, block_count);
            return EXIT_FAILURE;
        }
        if (!has_failed) {
            printf("recovered = %ld\n", failing);
            return EXIT_SUCCESS;
        }
    }
}

static int limit_address_space(double megabytes)
{
    char sizes[100] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    if (!file || !fgets(sizes, sizeof sizes, file))
        return EXIT_FAILURE;
    fclose(file);
    struct rlimit own, tight;
    getrlimit(RLIMIT_AS, &own);
    tight = own;
    tight.rlim_cur = (rlim_t)(strtod(sizes, NULL) * getpagesize() + megabytes * 1e6);
    setrlimit(RLIMIT_AS, &tight);
    const stiffc_status limited = use_library(large_model);
    setrlimit(RLIMIT_AS, &own);
    printf("limited = %d, then = %d\n", (int)limited, (int)use_library(large_model));
    return EXIT_SUCCESS;
}

int main(int count, char **words)
{
    return count > 1 ? limit_address_space(strtod(words[1], NULL)) : fail_each_allocation();
}
