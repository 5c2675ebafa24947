# How much redundancy, how sure, and whether to go on.

allocateMission <- function(mission, counts = NULL, minimise = "mass", requirement = NULL,
                            seconds = 60) {
  counts <- byName(counts, "counts", "type")
  tried <- unlist(Map(function(type, own) paste0(type, "=", paste(asText(own), collapse = ",")),
                      names(counts), counts))
  flags <- list(count = if (length(tried) > 0) I(tried), minimise = minimise,
                requirement = requirement, seconds = seconds)
  structure(ask("allocate", list(mission = mission), flags), class = c("mission_front", "data.frame"))
}

missionUncertainty <- function(mission, show = "summary", draws = NULL, seed = 0, level = 0.9,
                               points = 50, workers = NULL) {
  flags <- list(show = show, draws = draws, seed = seed, level = level, points = points,
                workers = workers)
  found <- ask("uncertainty", list(mission = mission), flags)
  if (show == "band") asCurve(found) else found
}

missionOutcomes <- function(mission) {
  asOutcomes(ask("outcomes", list(mission = mission)))
}

missionGiven <- function(mission, t, failed = NULL, working = NULL, show = "outcomes",
                         side = "left", points = 200) {
  each <- function(names) if (length(names) > 0) I(componentNames(names))
  flags <- list(at = t, failed = each(failed), working = each(working), show = show, side = side,
                points = points)
  found <- ask("given", list(mission = mission), flags)
  switch(tolower(show), outcomes = asOutcomes(found), curve = asCurve(found),
         structure(found, class = c("mission_importance", "data.frame")))
}

asOutcomes <- function(frame) {
  structure(frame, class = c("mission_outcomes", "data.frame"))
}

plot.mission_front <- function(x, ...) {
  measure <- names(x)[match("reliability", names(x)) - 1]
  drawWith(plot, list(x[[measure]], x$unreliability, type = "s", col = "steelblue", xlab = measure,
                      ylab = "Unreliability", log = if (all(x$unreliability > 0)) "y" else ""), ...)
  graphics::points(x[[measure]][x$chosen], x$unreliability[x$chosen], pch = 19, col = "darkorange")
  invisible(x)
}

plot.mission_outcomes <- function(x, ...) {
  shown <- x[rev(which(x$probability > 0)), ]
  drawWith(graphics::dotchart, list(log10(shown$probability), shown$outcome, pch = 19,
                                    xlab = "Probability, as a power of 10"), ...)
  invisible(x)
}
