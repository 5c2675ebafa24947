# Life data as R holds it, as a table for the program; and fitted distributions, for a mission.

# `named` are the headings that the user has named. With `keepEmpty`, a type may have no units.
asLives <- function(test.data, named = NULL, keepEmpty = FALSE) {
  if (inherits(test.data, "Surv")) return(survAsFrame(test.data))
  if (isTimes(test.data)) return(data.frame(time = test.data))
  if (!is.list(test.data)) return(test.data)
  if (is.data.frame(test.data) && (length(named) > 0 || isTable(test.data))) {
    return(withSurvExpanded(test.data))
  }
  times <- lapply(byName(test.data, "test.data", "type"), function(x) if (is.null(x)) double() else x)
  censored <- vapply(times, inherits, TRUE, "Surv")
  if (!all(censored | vapply(times, function(x) is.numeric(x) && isTimes(x), TRUE))) {
    stop("test.data must hold a vector of times or a Surv object for each type, or be a data ",
         "frame with the columns type, time and censored", call. = FALSE)
  }
  rows <- Map(function(type, x) {
    count <- rep(1, NROW(x))
    if (NROW(x) == 0 && keepEmpty) x <- count <- 0
    frame <- if (inherits(x, "Surv")) survAsFrame(x)
             else if (any(censored)) data.frame(lower = x, upper = x)
             else data.frame(time = x)
    cbind(frame, type = rep(type, length(count)), count = count)
  }, names(times), times)
  do.call(rbind, unname(rows))
}

isTimes <- function(x) (is.numeric(x) || inherits(x, "difftime")) && is.null(dim(x))

# A row for each unit, as against a column of failure times for each type.
isTable <- function(frame) {
  headings <- tolower(names(frame))
  known <- paste0(
    "(^|[ ._])(time|life|lifetime|duration|age|ttf|futime|distance|mileage|(kilo|mega|k)?",
    "(seconds|minutes|hours|hrs|days|weeks|months|years|cycles|miles|km)|status|event|state|",
    "failed|cens[a-z]*|count|counts|qty|quantity|freq|frequency)($|[ ._(])"
  )
  plain <- vapply(frame, function(x) is.numeric(x) && is.null(dim(x)), TRUE)
  if (!all(plain) || any(grepl(known, headings))) return(TRUE)
  marks <- vapply(frame, function(x) any(x %in% 0) && all(x %in% -1:2), TRUE)
  # Types may be called left and right too, but their times are in no such order.
  from <- grep("^(left|lower|start|l$|xl$)", headings)
  to <- grep("^(right|upper|end|stop|u$|xr$)", headings)
  ordered <- length(from) == 1 && length(to) == 1 &&
    all(frame[[from]] <= frame[[to]] | frame[[to]] == -1, na.rm = TRUE)
  any(marks) || ordered || identical(headings, c("x", "n"))
}

withSurvExpanded <- function(frame) {
  survs <- names(frame)[vapply(frame, inherits, TRUE, "Surv")]
  if (length(survs) == 0) return(frame)
  if (length(survs) > 1 || any(c("lower", "upper") %in% names(frame))) {
    stop("test.data: ", survs[1], " is not its only set of times; keep one", call. = FALSE)
  }
  # Beside a Surv object, these are what it was made from.
  kept <- setdiff(names(frame), c(survs, "time", "time1", "time2", "status", "event"))
  cbind(survAsFrame(frame[[survs]]), as.data.frame(frame)[kept])
}

# Each unit failed between lower and upper.
survAsFrame <- function(x) {
  type <- attr(x, "type")
  if (!type %in% c("right", "left", "interval")) {
    stop("test.data: a Surv object of type \"", type, "\" holds ",
         if (endsWith(type, "counting")) "left-truncated" else "multi-state", " data, which ",
         "cannot be used; give one of type \"right\", \"left\" or \"interval\"", call. = FALSE)
  }
  x <- unclass(x)
  time <- unname(x[, 1])
  code <- unname(x[, "status"])
  if (type == "left") code <- 2 - code
  upper <- ifelse(code == 0, Inf, ifelse(code == 3, x[, 2], time))
  faulty <- which(is.na(time) | is.na(upper) | time < 0)
  if (length(faulty) > 0) {
    stop("test.data: row ", faulty[1], " is NA or negative; correct it, or remove it", call. = FALSE)
  }
  data.frame(lower = ifelse(code == 2, 0, time), upper = upper)
}

isFitted <- function(x) is.data.frame(x) && all(c("type", "dist", "parameter", "estimate") %in% names(x))

# createMission's `lifetimes`, with any fits in it as plain distributions.
asLifetimes <- function(lifetimes, timeUnit) {
  if (isFitted(lifetimes)) lifetimes <- split(lifetimes, lifetimes$type)
  if (inherits(lifetimes, "survreg")) {
    stop("name the type of the fit, as in lifetimes = list(pump = fit)", call. = FALSE)
  }
  lifetimes <- byName(lifetimes, "lifetimes", "type")
  Map(function(type, x) {
    if (isFitted(x)) fromFitted(x, type, timeUnit)
    else if (inherits(x, "survreg")) fromSurvreg(x, type)
    else x
  }, names(lifetimes), lifetimes)
}

fromFitted <- function(fits, type, timeUnit) {
  if (length(unique(fits$type)) > 1) fits <- fits[fits$type == type, ]
  if (nrow(fits) == 0 || anyDuplicated(fits$parameter) || length(unique(fits$dist)) > 1) {
    stop("lifetimes must hold exactly one fit for \"", type, "\"", call. = FALSE)
  }
  unit <- fits[["time_unit"]][1]
  if (!is.null(unit) && !is.null(timeUnit) && unitName(unit) != unitName(timeUnit)) {
    stop("\"", type, "\" was fitted in \"", unit, "\" and the mission is in \"", timeUnit,
         "\"; fit it with timeUnit = \"", timeUnit, "\"", call. = FALSE)
  }
  c(list(dist = fits$dist[1]), stats::setNames(as.list(fits$estimate), fits$parameter))
}

unitName <- function(unit) {
  short <- c(s = "second", sec = "second", min = "minute", h = "hour", hr = "hour", d = "day",
             wk = "week", mo = "month", y = "year", yr = "year")
  word <- sub("(..)s$", "\\1", tolower(unit))
  if (word %in% names(short)) short[[word]] else word
}

# survreg models the log of the time, so its scale is the inverse of a Weibull's shape.
fromSurvreg <- function(fit, type) {
  centre <- fit$coefficients
  plain <- identical(names(centre), "(Intercept)") && length(fit$scale) == 1 &&
    is.null(attr(fit$terms, "offset")) && is.character(fit$dist)
  found <- if (plain) switch(fit$dist,
    weibull = , rayleigh = lifetime("weibull", shape = 1 / fit$scale, scale = exp(centre)),
    exponential = lifetime("exponential", mean = exp(centre)),
    lognormal = , loggaussian = lifetime("lognormal", meanlog = centre, sdlog = fit$scale)
  )
  if (is.null(found)) {
    stop("the survreg fit for \"", type, "\" must be Weibull, exponential or lognormal, with no ",
         "covariates, strata or offset", call. = FALSE)
  }
  found
}
