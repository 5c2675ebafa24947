# What a maintainer asks: the risk of each pass, and the work that a mission will take.

missionRisks <- function(mission, cycle = NULL) {
  risks <- ask("risks", list(mission = mission), list(cycle = cycle), c("name", "start", "end", "risk"))
  structure(risks, class = c("mission_risks", "data.frame"))
}

missionMaintenance <- function(mission) {
  ask("maintenance", list(mission = mission), columns = c("type", "replacements", "repairs"))
}

plot.mission_risks <- function(x, ...) {
  if (!any(is.finite(x[["risk"]]))) stop("no row has a risk to draw", call. = FALSE)
  stated <- unique(withoutPass(x$name))
  drawWith(plot, list(seq_len(nrow(x)), x$risk, type = if (nrow(x) > 60) "l" else "o", pch = 20,
                      col = "steelblue", ylim = range(0, x$risk, finite = TRUE),
                      xlab = paste0(if (length(stated) == 1) stated else "Phase", ", in order"),
                      ylab = "Probability of loss, given that it starts"), ...)
  invisible(x)
}
