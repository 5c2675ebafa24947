asCurve <- function(frame) {
  structure(frame, class = c("mission_curve", "data.frame"))
}

plot.phased_mission <- function(x, points = 200, xlab = NULL, main = x[["name"]], ...) {
  unit <- if (!is.null(x[["time_unit"]])) paste0(" (", x[["time_unit"]], ")")
  plot(missionCurve(x, points), xlab = if (is.null(xlab)) paste0("Time", unit) else xlab,
       main = main, ...)
}

plot.mission_curve <- function(x, xlab = "Time", ylab = "Reliability", ylim = NULL, ...) {
  band <- c(x[["low"]], rev(x[["high"]]))
  if (is.null(ylim)) ylim <- range(x$reliability, band)
  runs <- rle(as.character(x[["phase"]]))
  ends <- x$t[cumsum(runs$lengths)]
  starts <- x$t[cumsum(runs$lengths) - runs$lengths + 1]
  behind <- function() {
    if (length(band) > 0) graphics::polygon(c(x$t, rev(x$t)), band, col = "grey85", border = NA)
    graphics::abline(v = starts[-1], col = "grey60", lty = "dotted")
  }
  plot(x$t, x$reliability, type = "l", xlab = xlab, ylab = ylab, ylim = ylim,
       panel.first = behind(), ...)
  # An axis leaves out the labels that would overlap.
  graphics::axis(3, (starts + ends) / 2, runs$values, tick = FALSE, line = -0.8)
  invisible(x)
}
