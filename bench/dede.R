# Usage: Rscript dede.R LIBRARY FOLDER
# Solves the problems of peer_dede.c by deSolve's dede, with rtol in half decades. Prints a line for
# each run: the problem, the solver, rtol, the error at the end, and the least time in microseconds.
# The folder holds the references. A step is at most the shortest delay, as dede requires.
suppressMessages(library(deSolve))
arguments <- commandArgs(trailingOnly = TRUE)
dyn.load(arguments[1])

problem <- function(start, end, shortest, atol_per_rtol) as.list(environment())
problems <- list(
  hutchinson = problem(0.5, 30, 1, 1e-3),
  mackey_glass = problem(1.2, 300, 17, 1e-3),
  epidemic = problem(c(5, 0.1, 1), 40, 1, 1e-3),
  oregonator = problem(c(1e-10, 1e-5), 100.5, 0.15, 1e-9),
  robertson = problem(c(1, 0, 0), 5, 0.01, 1e-6),
  hepatitis = problem(c(2.9e-16, 0, 0, 0, 1e-18, 1e-19, 1e-18, 1e-18, 4.3e-22,
                        0.85e7 * 4.3e-22 / 0.043), 130, 0.6, 1e-20)
)

least_microseconds <- function(solve) {
  1e6 * min(replicate(7, {
    before <- Sys.time()
    solve()
    as.numeric(Sys.time() - before, units = "secs")
  }))
}

for (name in names(problems)) {
  reference <- read.csv(file.path(arguments[2], paste0(name, ".ref")))
  for (rtol in 10^(-0.5 * 6:24)) {
    solve <- function() with(problems[[name]], dede(
      start, c(0, end), name, NULL, dllname = "peer_dede", initfunc = NULL, rtol = rtol,
      atol = rtol * atol_per_rtol, hmax = shortest, maxsteps = 1e6, control = list(mxhist = 1e4)
    ))
    capture.output(rows <- try(suppressWarnings(solve()), silent = TRUE))
    if (inherits(rows, "try-error") || rows[2, 1] != problems[[name]]$end) next
    error <- max(abs(rows[2, -1] - reference$value) / (abs(reference$value) + reference$floor))
    cat(name, "dede", sprintf("%.1e %.2e %.3f\n", rtol, error, least_microseconds(solve)))
  }
}
