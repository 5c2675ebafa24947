needProgram <- function() {
  if (nzchar(Sys.getenv("CI"))) stopifnot(pmscoreAvailable())
  skip_if_not(pmscoreAvailable(), "the pmscore program is not installed")
}

rate <- function(x) lifetime("exponential", rate = x)

# Example 1 of Huang, Aslett and Coolen, with a phase in each form.
example1 <- createMission(
  createPhase("p1", 10, igraph::graph_from_literal(s -- A -- B -- C -- t)),
  createPhase("p2", 10, cuts = list(c("A", "B", "C"))),
  createPhase("p3", 10, ~ A & (B | C)),
  lifetimes = list(T1 = rate(1e-4))
)

# Its closed form: all three last 10, then A and one of B and C last 20 more.
example1Reliability <- exp(-3e-3) * exp(-2e-3) * (1 - expm1(-2e-3)^2)

expectClose <- function(actual, expected) expect_equal(actual, expected, tolerance = 1e-11)

offScreen <- function(code) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  code
}
