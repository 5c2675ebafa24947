# Which components a mission has, and of which types.

DEFAULT_TYPE <- "T1"
MAX_COUNT <- 1e6 # the program's own limit

# What the mission names other than in R's formulas, where a name may be a variable's.
namesOfMission <- function(phases, types, counts, gates, modes) {
  stated <- lapply(byName(types, "types", "type"), componentNames)
  if (length(both <- intersect(names(stated), names(counts))) > 0) {
    stop("type \"", both[1], "\" is in both types and counts; keep one", call. = FALSE)
  }
  stated <- c(stated, Map(countedNames, names(counts), counts))
  found <- unlist(lapply(phases, `[[`, "types"))
  drawn <- found[!is.na(found) & !names(found) %in% unlist(stated)]
  for (type in sort(unique(drawn))) {
    extra <- unique(names(drawn)[drawn == type])
    if (type %in% names(counts)) {
      stop("a system's component \"", extra[1], "\" is of type \"", type, "\", and is not one of ",
           "its count; list the type's components in types instead", call. = FALSE)
    }
    stated[[type]] <- c(stated[[type]], extra)
  }
  local <- unlist(lapply(phases, function(phase) names(phase[["gates"]])))
  formulas <- c(lapply(phases, `[[`, "formula"), lapply(phases, `[[`, "go"),
                unlist(lapply(phases, `[[`, "gates"), FALSE), gates)
  texts <- Filter(function(formula) is.null(formula$variables), formulas)
  typed <- unlist(lapply(texts, function(formula) namesIn(formula$parsed)))
  typed <- setdiff(typed, c(names(stated), names(gates), local))
  list(components = unique(c(unlist(stated, use.names = FALSE), names(found), typed)), types = stated,
       gates = names(gates), modes = modes)
}

countedNames <- function(type, count) {
  if (!is.numeric(count) || length(count) != 1 || !isTRUE(count >= 1 && count <= MAX_COUNT) ||
        count != round(count)) {
    stop("counts: the count of \"", type, "\" must be a whole number from 1 to ", asText(MAX_COUNT),
         call. = FALSE)
  }
  if (count == 1) type else paste0(type, seq_len(count))
}

# Where no types are given, each name that is nothing else is a component of the default type.
withDefaultType <- function(members, phases, gates, needed) {
  named <- function(formulas, but) {
    found <- unlist(lapply(unname(formulas), function(formula) namesIn(formula$parsed)))
    found[!found %in% but]
  }
  found <- unlist(lapply(phases, function(phase) {
    formulas <- c(list(phase[["formula"]], phase[["go"]]), phase[["gates"]])
    c(names(phase[["types"]]), named(formulas, c(names(gates), names(phase[["gates"]]))))
  }))
  found <- c(found, named(gates, names(gates)))
  alone <- found[names(found) %in% "alone"]
  # T1 is a common name for a component too, so it is the type only where a component makes no sense.
  types <- c(setdiff(names(members), DEFAULT_TYPE), intersect(DEFAULT_TYPE, c(alone, needed)))
  listed <- unlist(lapply(phases, function(phase) names(phase[["types"]])))
  left <- setdiff(found, c(unlist(members), setdiff(types, listed)))
  if (length(single <- intersect(alone, left)) > 0) {
    warning(single[1], " is the only member of its vote, and is read as one component; for several, ",
            "give it in counts, or make it a character vector", call. = FALSE)
  }
  if (length(left) > 0) members[[DEFAULT_TYPE]] <- intersect(found, c(members[[DEFAULT_TYPE]], left))
  members[sort(as.character(names(members)))]
}
