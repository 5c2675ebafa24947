MOST_CELLS <- 200 # along one side of a signature's picture

asCurve <- function(frame) {
  structure(frame, class = c("mission_curve", "data.frame"))
}

plot.phased_mission <- function(x, points = 200, xlab = NULL, main = x[["name"]], ...,
                                requirement = x[["requirement"]]) {
  unit <- if (!is.null(x[["time_unit"]])) paste0(" (", x[["time_unit"]], ")")
  curve <- missionCurve(x, points)
  outermost <- unlist(lapply(x$phases, function(step) {
    inner <- vapply(statedPhases(list(step)), function(phase) asText(phase$name), "")
    stats::setNames(rep(asText(step$name), length(inner)), inner)
  }))
  outermost <- c(outermost, stats::setNames(outermost, paste("go for", names(outermost))))
  folded <- curve
  folded$phase <- unname(outermost[ifelse(curve$phase %in% names(outermost), curve$phase,
                                          withoutPass(curve$phase))])
  plot(folded, xlab = if (is.null(xlab)) paste0("Time", unit) else xlab, main = main, ...,
       requirement = requirement)
  invisible(curve)
}

plot.mission_curve <- function(x, xlab = "Time", ylab = "Reliability", ylim = NULL, ...,
                               requirement = NULL) {
  band <- c(x[["low"]], rev(x[["high"]]))
  if (is.null(ylim)) ylim <- range(x$reliability, band, requirement)
  spans <- spansOf(as.character(x[["phase"]]))
  starts <- x$t[spans$first]
  behind <- function() {
    if (length(band) > 0) graphics::polygon(c(x$t, rev(x$t)), band, col = "grey85", border = NA)
    graphics::abline(v = starts[-1], col = "grey60", lty = "dotted")
    graphics::abline(h = requirement, col = "firebrick", lty = "dashed")
  }
  plot(x$t, x$reliability, type = "l", xlab = xlab, ylab = ylab, ylim = ylim,
       panel.first = behind(), ...)
  # An axis leaves out the labels that would overlap.
  graphics::axis(3, (starts + x$t[spans$last]) / 2, spans$label, tick = FALSE, line = -0.8)
  invisible(x)
}

withoutPass <- function(phases) sub("\\[[0-9,]+\\]$", "", phases)

# The rows of each phase. Phases that take turns are one span, as they are a cycle.
spansOf <- function(phases) {
  stated <- withoutPass(phases)
  lastRow <- length(stated) + 1 - match(stated, rev(stated))
  last <- which(cummax(lastRow) == seq_along(stated))
  first <- c(1, last + 1)[seq_along(last)]
  label <- unlist(Map(function(a, b) toString(unique(stated[a:b]), width = 40), first, last))
  list(first = first, last = last, label = label)
}

plot.mission_importance <- function(x, measure = "criticality", top = 15, xlab = measure, ...) {
  keys <- intersect(c("component", "type", "phase"), names(x))
  measures <- setdiff(names(x)[vapply(x, is.numeric, TRUE)], keys)
  if (!isTRUE(measure %in% measures)) {
    stop("measure must be one of ", toString(dQuote(measures, FALSE)), call. = FALSE)
  }
  if (!is.numeric(top) || !isTRUE(top >= 1)) stop("top must be 1 or more", call. = FALSE)
  if (length(keys) == 0) stop("there is no component or type to label the bars with", call. = FALSE)
  ranked <- order(-x[[measure]], na.last = NA)
  if (length(ranked) == 0) stop("no row has a value of ", measure, call. = FALSE)
  shown <- x[ranked[seq_len(min(top, length(ranked)))], ]
  labels <- shown[[keys[1]]]
  if ("phase" %in% keys[-1]) labels <- paste0(labels, ", in ", shown$phase)
  values <- shown[[measure]]
  # An infinite RRW runs past every other bar, and says so.
  endless <- is.infinite(values)
  values[endless] <- 1.2 * max(values[!endless], 1)
  labels[endless] <- paste(labels[endless], "(infinite)")
  margins <- graphics::par("mai")
  margins[2] <- min(max(graphics::strwidth(labels, "inches")) + 0.4, graphics::par("fin")[1] / 2)
  before <- graphics::par(mai = margins)
  on.exit(graphics::par(before))
  drawWith(graphics::barplot, list(rev(values), names.arg = rev(labels), horiz = TRUE, las = 1,
                                   border = NA, col = "steelblue", xlab = xlab,
                                   xlim = range(pretty(c(0, values)))), ...)
  invisible(shown)
}

plot.phased_signature <- function(x, ...) plotSignature(x, ...)

# The first half of the counts goes up the side, and the rest along the foot.
plotSignature <- function(table, ...) {
  if (!is.data.frame(table) || !"Probability" %in% names(table) || ncol(table) < 2 || nrow(table) < 1) {
    stop("table must be a survival signature: rows of counts, and then Probability", call. = FALSE)
  }
  counts <- as.list(table)[names(table) != "Probability"]
  up <- seq_along(counts) <= length(counts) / 2
  y <- sideOf(counts[up], nrow(table))
  x <- sideOf(counts[!up], nrow(table))
  shares <- matrix(NA_real_, length(y$labels), length(x$labels), dimnames = list(y$labels, x$labels))
  shares[cbind(y$at, x$at)] <- asShares(table$Probability)

  room <- function(side) max(graphics::strwidth(side$labels, "inches")) + 0.25
  before <- graphics::par(mai = c(room(x) + 0.5, room(y) + 0.5, 0.6, 1))
  on.exit(graphics::par(before))
  shades <- grDevices::colorRampPalette(c("grey88", "navy"))(101)
  drawWith(graphics::image, list(0:ncol(shares) + 0.5, 0:nrow(shares) + 0.5, t(shares), zlim = 0:1,
                                 col = shades, axes = FALSE, xlab = "", ylab = ""), ...)
  for (side in list(c(x, number = 1), c(y, number = 2))) {
    graphics::axis(side$number, seq_along(side$labels), side$labels, tick = FALSE, line = -0.5,
                   las = if (grepl(" ", side$labels[1])) 2 else 1)
    graphics::mtext(side$title, side$number, room(side) / graphics::par("csi") + 0.5,
                    cex = graphics::par("cex"))
  }
  graphics::box()
  corner <- graphics::par("usr")
  graphics::legend(corner[2], corner[4], format(4:0 / 4), fill = shades[4:0 * 25 + 1], bty = "n", xpd = NA)
  invisible(shares)
}

# Each row's place among the distinct vectors of some counts.
sideOf <- function(counts, rows) {
  if (length(counts) == 0) return(list(at = rep(1, rows), labels = "", title = ""))
  vectors <- do.call(paste, unname(counts))
  labels <- unique(vectors[do.call(order, unname(counts))])
  if (length(labels) > MOST_CELLS) {
    stop("the picture would have ", length(labels), " cells on a side, and the limit is ", MOST_CELLS,
         "; take zeros = FALSE, an earlier phase, or fewer groups", call. = FALSE)
  }
  list(at = match(vectors, labels), labels = labels, title = paste("working:", toString(names(counts))))
}

# frac = TRUE gives text such as "2/3".
asShares <- function(values) {
  if (is.numeric(values)) return(values)
  parts <- strsplit(as.character(values), "/", fixed = TRUE)
  vapply(parts, function(part) as.double(part[1]) / as.double(c(part, 1)[2]), 0)
}

# The caller's arguments take the place of ours.
drawWith <- function(draw, ours, ...) {
  theirs <- list(...)
  do.call(draw, c(ours[!nzchar(names(ours)) | !names(ours) %in% names(theirs)], theirs), quote = TRUE)
}
