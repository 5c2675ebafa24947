# From test data to reliability. Arguments are named as in ReliabilityTheory where it has them.

predictReliability <- function(at.times, system, test.data, alpha = 1, beta = 1, phase = NULL) {
  flags <- c(list(at = I(at.times), phase = phase), asPriors(alpha = alpha, beta = beta))
  ask("predict", list(mission = system, test.data = asLives(test.data)), flags)
}

predictReliabilityBounds <- function(at.times, system, test.data, nLower = 2, nUpper = 2,
                                     yLower = 0.5, yUpper = 0.5, phase = NULL) {
  priors <- asPriors("n-lower" = nLower, "n-upper" = nUpper, "y-lower" = yLower, "y-upper" = yUpper)
  inputs <- list(mission = system, test.data = asLives(test.data))
  ask("predict-bounds", inputs, c(list(at = I(at.times), phase = phase), priors))
}

systemSignature <- function(system, phase = NULL, frac = FALSE) {
  ask("system-signature", list(mission = system), list(phase = phase, exact = frac))$probability
}

meanTimeToFailure <- function(mission, phase = NULL) {
  ask("mttf", list(mission = mission), list(phase = phase))$mean_time_to_failure
}

inferMission <- function(mission, tests, alpha = 1, beta = 1, level = 0.9, draws = NULL, seed = 0,
                         workers = NULL, evidence = FALSE) {
  flags <- list(level = level, draws = draws, seed = seed, workers = workers, evidence = evidence)
  ask("infer", list(mission = mission, tests = tests), c(flags, asPriors(alpha = alpha, beta = beta)))
}

fitLifetimes <- function(test.data, dist = "weibull", level = 0.9, timeUnit = NULL) {
  flags <- list(level = level, "time-unit" = timeUnit)
  ask("fit", list(test.data = asLives(test.data)), c(flags, asPriors(dist = dist)))
}

missionBand <- function(mission, test.data, dist = "weibull", level = 0.9, points = 200,
                        draws = NULL, seed = 0, workers = NULL) {
  flags <- list(level = level, points = points, draws = draws, seed = seed, workers = workers)
  inputs <- list(mission = mission, test.data = asLives(test.data))
  asCurve(ask("band", inputs, c(flags, asPriors(dist = dist))))
}

# One value goes as it is. Anything by type, time or phase goes as JSON.
asPriors <- function(...) {
  lapply(list(...), function(x) {
    if (is.list(x) || length(x) > 1 || !is.null(names(x))) toJson(x) else x
  })
}

# ReliabilityTheory's list of failure times by type, as a table.
asLives <- function(test.data) {
  if (!is.list(test.data) || (is.data.frame(test.data) && isTable(test.data))) {
    return(test.data)
  }
  times <- byName(test.data, "test.data", "type")
  if (!all(vapply(times, function(x) is.numeric(x) && is.null(dim(x)), TRUE))) {
    stop("test.data must hold a vector of times for each type; for censored times, give a data ",
         "frame with the columns type, time and censored", call. = FALSE)
  }
  data.frame(type = rep(names(times), lengths(times)), time = unlist(times, use.names = FALSE))
}

# A row for each unit, as against a column for each type. A heading such as time_h states a unit.
isTable <- function(frame) {
  headings <- tolower(names(frame))
  "time" %in% headings || ("type" %in% headings && any(startsWith(headings, "time")))
}
