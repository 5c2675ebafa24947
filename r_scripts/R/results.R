# What a mission's structure and lifetimes give.

computeMissionSurvivalSignature <- function(mission, phase = NULL, groups = "meta", frac = FALSE,
                                            zeros = TRUE) {
  if (is.list(groups)) {
    groups <- toJson(lapply(byName(groups, "groups", "group"), function(x) as.list(componentNames(x))))
  }
  if (is.character(mission)) mission <- readMission(mission)
  mission <- asMission(mission)
  flags <- list(phase = phase, groups = groups, exact = frac, "no-zeros" = !zeros)
  table <- ask("signature", list(mission = mission), flags, "Probability")
  # Counts by mode are no more independent than counts by phase.
  modes <- any(vapply(mission$types, function(type) length(type[["modes"]]) > 0, TRUE))
  asSignature(table, overPasses(mission$phases, function(phase) 1 + !is.null(phase[["go"]])) > 1 || modes)
}

# ReliabilityTheory would take a further column for a type, so the errors are an attribute.
estimateSurvivalSignature <- function(mission, phase = NULL, samples = 20000, seed = 0) {
  table <- ask("signature", list(mission = mission), list(alone = phase, estimate = samples, seed = seed))
  structure(asSignature(table[-ncol(table)], FALSE), standardError = table[[ncol(table)]])
}

print.phased_signature <- function(x, ...) {
  cat("The survival signature of a phased mission\n")
  NextMethod()
}

metaTypes <- function(mission) {
  ask("meta-types", list(mission = mission))
}

summary.phased_mission <- function(object, ...) {
  ask("reliability", list(mission = object))
}

missionReliability <- function(mission, t = NULL, side = "left") {
  if (is.null(t)) {
    if (is.character(mission)) mission <- readMission(mission)
    mission <- asMission(mission)
    t <- overPasses(mission$phases, function(phase) {
      if (is.numeric(phase$duration) && length(phase$duration) == 1) phase$duration else NA_real_
    })
    # Only the program converts units. It gives its warnings again below.
    if (is.na(t)) t <- max(suppressWarnings(summary(mission))$end)
    if (missing(side)) side <- "right"
  }
  # In lots, as a command line's length is limited.
  lots <- if (length(t) > 1000) split(t, ceiling(seq_along(t) / 1000)) else list(t)
  do.call(rbind, lapply(unname(lots), function(at) {
    ask("reliability", list(mission = mission), list(at = I(at), side = side))
  }))
}

missionCurve <- function(mission, points = 200) {
  asCurve(ask("reliability", list(mission = mission), list(curve = points)))
}

missionImportance <- function(mission, by = "component", t = NULL, side = "left",
                              fussellVesely = NULL) {
  flags <- list(by = by, at = t, side = side, "fussell-vesely" = isTRUE(fussellVesely),
                "no-fussell-vesely" = isFALSE(fussellVesely))
  structure(ask("importance", list(mission = mission), flags),
            class = c("mission_importance", "data.frame"))
}

missionCutSets <- function(mission, top = 20) {
  flags <- if (identical(top, Inf)) list(all = TRUE) else list(top = top)
  sets <- ask("cut-sets", list(mission = mission), flags, c("cut_set", "order", "probability", "total"))
  # Each (component, phase) pair becomes a component, named for the phase.
  sets$cut_set <- lapply(sets$cut_set, function(pairs) {
    stats::setNames(vapply(pairs, `[`, "", 1), vapply(pairs, `[`, "", 2))
  })
  sets
}

missionJumps <- function(mission, phase = NULL, top = 10) {
  ask("jumps", list(mission = mission), list(phase = phase, top = top),
      c("phase", "t", "failed", "probability", "share"))
}

missionBounds <- function(mission, rel = 1e-6, seconds = 60, t = NULL, side = "left") {
  ask("bounds", list(mission = mission), list(rel = rel, seconds = seconds, at = t, side = side))
}

simulateMission <- function(mission, samples = 1e5, seed = sample.int(1e9, 1), method = "auto",
                            level = 0.95, workers = NULL) {
  flags <- list(samples = samples, seed = seed, method = method, level = level, workers = workers)
  ask("simulate", list(mission = mission), flags)
}

studyMission <- function(mission, variants, workers = NULL) {
  ask("study", list(mission = mission, variants = variants), list(workers = workers))
}

missionReport <- function(mission, file, overwrite = FALSE) {
  requireFree(file, overwrite)
  folder <- newFolder()
  on.exit(unlink(folder, recursive = TRUE))
  flags <- asFlags(list(output = asFile(file, "file", folder)))
  run("pmscore", c("report", asFile(mission, "mission", folder), flags), folder)
  invisible(file)
}

crosscheckMission <- function(mission, maxSeconds = 120) {
  ask("crosscheck", list(mission = mission), list("max-seconds" = maxSeconds), program = "pmsbridge")
}
