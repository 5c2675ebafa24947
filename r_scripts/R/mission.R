# A mission is the content of a mission file, as a list. The program checks it on each use.

lifetime <- function(dist = NULL, ...) {
  parameters <- list(...)
  if (sum(nzchar(names(parameters))) < length(parameters) || !(is.null(dist) || is.character(dist))) {
    stop("name each parameter, as in lifetime(\"weibull\", shape = 2, scale = 500)", call. = FALSE)
  }
  c(if (!is.null(dist)) list(dist = dist), lapply(parameters, function(x) if (is.list(x)) x else unname(x)))
}

# The arguments of createMission that are given by type, and the key of each.
TYPE_KEYS <- c(
  lifetimes = "lifetime", perPhase = "per_phase", modes = "modes", stress = "stress", idle = "idle",
  clock = "clock", betaFactor = "beta_factor", needed = "needed", redundancy = "redundancy",
  initialAge = "initial_age", dormant = "dormant", startFailure = "start_failure", repair = "repair",
  repairIn = "repair_in", mass = "mass", cost = "cost"
)

createMission <- function(..., types = NULL, lifetimes = NULL, perPhase = NULL, modes = NULL,
                          stress = NULL, idle = NULL, clock = NULL, betaFactor = NULL,
                          commonCauses = NULL, name = NULL, timeUnit = NULL, counts = NULL,
                          needed = NULL, redundancy = NULL, gates = NULL, initialAge = NULL,
                          dormant = NULL, startFailure = NULL, repair = NULL, repairIn = NULL,
                          mass = NULL, cost = NULL, requirement = NULL, branches = NULL) {
  steps <- phasesIn(list(...))
  branches <- lapply(byName(branches, "branches", "branch"), function(own) {
    if (length(own) > 0) phasesIn(list(own))
  })
  stated <- function() statedPhases(c(steps, unlist(unname(branches), recursive = FALSE)))
  lifetimes <- asLifetimes(lifetimes, timeUnit)
  settings <- Map(byName, mget(names(TYPE_KEYS), environment()), names(TYPE_KEYS), "type")
  settings$repairIn <- lapply(settings$repairIn, nameList)
  counts <- byName(counts, "counts", "type")
  gates <- readGates(gates)
  own <- namesOfMission(stated(), types, counts, gates, unlist(lapply(modes, names)))
  gates <- Map(function(name, gate) writtenOut(gate, own, "gate", name), names(gates), gates)
  steps <- lapply(steps, resolved, own)
  branches <- lapply(branches, lapply, resolved, own)

  members <- own$types
  if (is.null(types) && length(counts) == 0) {
    members <- withDefaultType(members, stated(), gates, names(settings$needed))
  }
  content <- lapply(members, function(x) list(components = as.list(x)))
  content[names(counts)] <- lapply(counts, function(count) list(count = count))
  for (argument in names(settings)) {
    for (type in names(settings[[argument]])) {
      if (!type %in% names(content)) {
        stop(argument, " names \"", type, "\", and the types are ",
             toString(dQuote(names(content), FALSE)), call. = FALSE)
      }
      content[[type]][[TYPE_KEYS[[argument]]]] <- settings[[argument]][[type]]
    }
  }
  causes <- byName(commonCauses, "commonCauses", "cause")
  causes <- Map(function(name, cause) {
    cause[["components"]] <- nameList(cause[["components"]])
    c(list(name = name), cause)
  }, names(causes), causes)
  mission <- list(name = name, time_unit = timeUnit, requirement = unname(requirement),
                  types = content, gates = lapply(gates, `[[`, "text"),
                  common_causes = unname(causes), phases = lapply(steps, stepKeys),
                  branches = unname(Map(function(name, own) {
                    Filter(length, list(name = name, phases = lapply(own, stepKeys)))
                  }, names(branches), branches)))
  structure(Filter(length, mission), class = "phased_mission")
}

# A phase or a cycle, with its formulas' variables written out.
resolved <- function(step, own) {
  if (!is.null(step[["phases"]])) {
    step$phases <- lapply(step$phases, resolved, own)
    return(step)
  }
  own$gates <- c(own$gates, names(step[["gates"]]))
  place <- function(formula) writtenOut(formula, own, "phase", step$keys$name)
  if (!is.null(step[["formula"]])) {
    step$formula <- place(step$formula)
    step$keys[[intersect(c("works", "fails"), names(step$keys))]] <- step$formula$text
  }
  if (!is.null(step[["go"]])) {
    step$go <- place(step[["go"]])
    step$keys$go <- step$go$text
  }
  step$gates <- lapply(step[["gates"]], place)
  step
}

# The same, as a mission file has it.
stepKeys <- function(step) {
  inner <- list(gates = lapply(step[["gates"]], `[[`, "text"), phases = lapply(step[["phases"]], stepKeys))
  c(step$keys, Filter(length, inner))
}

writtenOut <- function(formula, own, noun, name) {
  placed <- function(condition) sprintf("%s \"%s\": %s", noun, name, conditionMessage(condition))
  text <- withCallingHandlers(
    tryCatch(formulaText(formula, own), error = function(error) stop(placed(error), call. = FALSE)),
    warning = function(caution) {
      warning(placed(caution), call. = FALSE)
      invokeRestart("muffleWarning")
    }
  )
  if (identical(text, formula$text)) formula else readFormula(text)
}

byName <- function(x, argument, noun) {
  if (length(x) > 0 && (is.null(names(x)) || !all(nzchar(names(x))) || anyDuplicated(names(x)))) {
    stop(argument, " must be a list with one named entry for each ", noun, call. = FALSE)
  }
  # Before R 4.1, as.list() drops the unit of a difftime.
  as.list(if (inherits(x, "difftime")) stats::setNames(asText(x), names(x)) else x)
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

requireFree <- function(file, overwrite) {
  if (!is.character(file) || length(file) != 1 || is.na(file)) {
    stop("file must be one file's name", call. = FALSE)
  }
  if (file.exists(file) && !overwrite) {
    stop(file, " exists; choose another name, or give overwrite = TRUE", call. = FALSE)
  }
}

writeMission <- function(mission, file, overwrite = FALSE) {
  requireFree(file, overwrite)
  folder <- newFolder()
  on.exit(unlink(folder, recursive = TRUE))
  paths <- c(asFile(mission, "mission", folder), asFile(file, "file", folder))
  run("pmscore", c("convert", paths, "--force"), folder)
  invisible(file)
}
