# A mission is the content of a mission file, as a list. The program checks it on each use.

lifetime <- function(dist, ...) {
  parameters <- list(...)
  if (sum(nzchar(names(parameters))) < length(parameters)) {
    stop("name each parameter, as in lifetime(\"weibull\", shape = 2, scale = 500)", call. = FALSE)
  }
  c(list(dist = dist), lapply(parameters, unname))
}

createMission <- function(..., types = NULL, lifetimes = NULL, perPhase = NULL, modes = NULL,
                          stress = NULL, idle = NULL, clock = NULL, betaFactor = NULL,
                          commonCauses = NULL, name = NULL, timeUnit = NULL) {
  phases <- phasesIn(list(...))
  content <- lapply(componentsByType(phases, types), function(x) list(components = as.list(x)))
  settings <- list(lifetimes = lifetimes, perPhase = perPhase, modes = modes, stress = stress,
                   idle = idle, clock = clock, betaFactor = betaFactor)
  keys <- c("lifetime", "per_phase", "modes", "stress", "idle", "clock", "beta_factor")
  for (i in seq_along(settings)) {
    values <- byName(settings[[i]], names(settings)[i], "type")
    for (type in names(values)) {
      if (!type %in% names(content)) {
        stop(names(settings)[i], " names \"", type, "\", and the types are ",
             toString(dQuote(names(content), FALSE)), call. = FALSE)
      }
      content[[type]][[keys[i]]] <- values[[type]]
    }
  }
  causes <- byName(commonCauses, "commonCauses", "cause")
  causes <- Map(function(name, cause) {
    cause[["components"]] <- as.list(componentNames(cause[["components"]]))
    c(list(name = name), cause)
  }, names(causes), causes)
  mission <- list(name = name, time_unit = timeUnit, types = if (length(content) > 0) content,
                  common_causes = unname(causes), phases = lapply(phases, `[[`, "keys"))
  structure(Filter(length, mission), class = "phased_mission")
}

# Phases may come one by one, or in lists.
phasesIn <- function(items) {
  isPhase <- function(x) inherits(x, "mission_phase")
  unlist(lapply(seq_along(items), function(i) {
    phases <- if (isPhase(items[[i]])) items[i] else items[[i]]
    if (!is.list(phases) || !all(vapply(unclass(phases), isPhase, TRUE))) {
      label <- if (isTRUE(nzchar(names(items)[i]))) names(items)[i] else i
      stop("argument ", label, " is not a phase from createPhase(), nor a known option", call. = FALSE)
    }
    unname(phases)
  }), recursive = FALSE)
}

# `types` comes first, and then the systems' own. With no `types`, whatever is left is T1.
componentsByType <- function(phases, types) {
  stated <- lapply(byName(types, "types", "type"), componentNames)
  found <- unlist(lapply(phases, `[[`, "types"))
  found <- found[!names(found) %in% unlist(stated)]
  found <- found[!is.na(found) | (is.null(types) & !names(found) %in% names(found)[!is.na(found)])]
  found[is.na(found)] <- "T1"
  for (type in sort(unique(found))) {
    stated[[type]] <- c(stated[[type]], unique(names(found)[found == type]))
  }
  stated
}

byName <- function(x, argument, noun) {
  if (length(x) > 0 && (is.null(names(x)) || !all(nzchar(names(x))) || anyDuplicated(names(x)))) {
    stop(argument, " must be a list with one named entry for each ", noun, call. = FALSE)
  }
  as.list(x)
}

# A lone system serves as a mission of one phase.
asMission <- function(x) {
  if (inherits(x, c("igraph", "formula"))) x <- createMission(createPhase("system", 1, x))
  if (!inherits(x, "phased_mission")) {
    stop("expected a mission from createMission() or readMission(), a system or a formula",
         call. = FALSE)
  }
  x
}

readMission <- function(file, object = NULL) {
  folder <- newFolder()
  on.exit(unlink(folder, recursive = TRUE))
  content <- file.path(folder, "content.json")
  paths <- c(asFile(file, "file", folder), content)
  run("pmscore", c("convert", paths, asFlags(list(object = object))), folder)
  structure(readJson(content), class = "phased_mission")
}

writeMission <- function(mission, file, overwrite = FALSE) {
  if (file.exists(file) && !overwrite) {
    stop(file, " exists; choose another name, or give overwrite = TRUE", call. = FALSE)
  }
  folder <- newFolder()
  on.exit(unlink(folder, recursive = TRUE))
  paths <- c(asFile(mission, "mission", folder), asFile(file, "file", folder))
  run("pmscore", c("convert", paths, "--force"), folder)
  invisible(file)
}

print.phased_mission <- function(x, ...) {
  cat("A phased mission", if (!is.null(x[["name"]])) paste0(": ", x[["name"]]), "\n", sep = "")
  cat("Phases\n", sprintf("  %s\n", vapply(x$phases, describePhase, "")), sep = "")
  members <- vapply(x$types, function(type) toString(unlist(type$components), width = 60), "")
  # The choice can move the answer a long way, so the default is stated too.
  idle <- vapply(x$types, function(type) format(c(type[["idle"]], "paused")[1]), "")
  note <- if (length(x$phases) > 1) sprintf(" (when idle: %s)", idle) else ""
  cat("Types\n", sprintf("  %s: %s%s\n", names(members), members, note), sep = "")
  invisible(x)
}
