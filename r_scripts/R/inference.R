# From test data to reliability. Arguments are named as in ReliabilityTheory where it has them.

predictReliability <- function(at.times, system = survival.signature, test.data, alpha = 1,
                               beta = 1, phase = NULL, survival.signature, columns = NULL,
                               ignore = NULL, encoding = NULL) {
  flags <- c(list(at = I(at.times), phase = phase), asPriors(alpha = alpha, beta = beta))
  askPrediction("predict", system, test.data, flags, columns, ignore, encoding)
}

predictReliabilityBounds <- function(at.times, system = survival.signature, test.data, nLower = 2,
                                     nUpper = 2, yLower = 0.5, yUpper = 0.5, phase = NULL,
                                     survival.signature, columns = NULL, ignore = NULL,
                                     encoding = NULL) {
  priors <- asPriors("n-lower" = nLower, "n-upper" = nUpper, "y-lower" = yLower, "y-upper" = yUpper)
  flags <- c(list(at = I(at.times), phase = phase), priors)
  askPrediction("predict-bounds", system, test.data, flags, columns, ignore, encoding)
}

askPrediction <- function(command, system, test.data, flags, columns, ignore, encoding) {
  lives <- asLives(test.data, c(columns, ignore), keepEmpty = TRUE)
  flags <- c(flags, tableFlags(columns, ignore, encoding))
  if (!is.data.frame(system)) return(ask(command, list(mission = system, test.data = lives), flags))
  # Saved as it is, so that its fractions and the mark of a phased table arrive too.
  folder <- newFolder()
  on.exit(unlink(folder, recursive = TRUE))
  path <- file.path(folder, "signature.rds")
  saveRDS(system, path)
  tryCatch(
    ask(command, list(signature = path, test.data = lives), c(flags, signature = TRUE)),
    error = function(e) stop(sub("^.*signature[.]rds", "the signature", e$message), call. = FALSE)
  )
}

systemSignature <- function(system, phase = NULL, frac = FALSE) {
  ask("system-signature", list(mission = system), list(phase = phase, exact = frac))$probability
}

meanTimeToFailure <- function(mission, phase = NULL) {
  ask("mttf", list(mission = mission), list(phase = phase))$mean_time_to_failure
}

inferMission <- function(mission, tests, alpha = 1, beta = 1, level = 0.9, draws = NULL, seed = 0,
                         workers = NULL, evidence = FALSE, columns = NULL, ignore = NULL,
                         encoding = NULL) {
  flags <- list(level = level, draws = draws, seed = seed, workers = workers, evidence = evidence)
  flags <- c(flags, asPriors(alpha = alpha, beta = beta), tableFlags(columns, ignore, encoding))
  ask("infer", list(mission = mission, tests = tests), flags)
}

fitLifetimes <- function(test.data, dist = "weibull", level = 0.9, timeUnit = NULL, shape = NULL,
                         type = NULL, columns = NULL, ignore = NULL, encoding = NULL) {
  fit <- fitRequest(test.data, dist, shape, type, columns, ignore, encoding)
  fit$flags[["time-unit"]] <- timeUnit
  table <- ask("fit", list(test.data = fit$lives), c(fit$flags, level = level))
  # A band needs the whole likelihood, and so the data.
  attr(table, "fit") <- c(fit, list(estimates = table$estimate))
  table
}

missionBand <- function(mission, test.data, dist = "weibull", level = 0.9, points = 200,
                        draws = NULL, seed = 0, workers = NULL, shape = NULL, type = NULL,
                        columns = NULL, ignore = NULL, encoding = NULL) {
  if (isFitted(test.data)) {
    fit <- attr(test.data, "fit")
    if (!missing(dist) || length(c(shape, type, columns, ignore, encoding)) > 0) {
      stop("test.data is fitted already; give dist, shape, type, columns, ignore and encoding to ",
           "fitLifetimes()", call. = FALSE)
    }
    if (!identical(fit$estimates, test.data$estimate)) {
      stop("test.data is not the whole result of fitLifetimes(); give that, or the life data",
           call. = FALSE)
    }
  } else {
    fit <- fitRequest(test.data, dist, shape, type, columns, ignore, encoding)
  }
  flags <- list(level = level, points = points, draws = draws, seed = seed, workers = workers)
  asCurve(ask("band", list(mission = mission, test.data = fit$lives), c(flags, fit$flags)))
}

fitRequest <- function(test.data, dist, shape, type, columns, ignore, encoding) {
  flags <- c(asPriors(dist = dist, shape = shape), type = type, tableFlags(columns, ignore, encoding))
  list(lives = asLives(test.data, c(columns, ignore)), flags = flags)
}

tableFlags <- function(columns, ignore, encoding) {
  columns <- unlist(byName(columns, "columns", "column"))
  list(column = if (length(columns) > 0) I(paste0(names(columns), "=", columns)),
       ignore = if (length(ignore) > 0) I(ignore), encoding = encoding)
}

# One value goes as it is. Anything by type, time or phase goes as JSON.
asPriors <- function(...) {
  lapply(list(...), function(x) {
    if (is.list(x) || length(x) > 1 || !is.null(names(x))) toJson(x) else x
  })
}
