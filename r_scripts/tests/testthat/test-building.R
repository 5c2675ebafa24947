test_that("types come from the argument, then from the systems, and else are T1", {
  system <- igraph::graph_from_literal(s -- a:b -- t)
  igraph::V(system)$compType <- c(NA, "pump", "pump", NA)
  phases <- list(createPhase("p1", 1, system), createPhase("p2", 1, ~ atleast(2, a, b, 100000)))
  members <- function(mission) lapply(mission$types, function(type) unlist(type$components))
  expect_mapequal(members(createMission(phases)), list(pump = c("a", "b"), T1 = "100000"))
  expect_mapequal(members(createMission(phases, types = list(big = c("b", "100000")))),
                  list(big = c("b", "100000"), pump = "a"))
  expect_output(print(createMission(phases)), "p2, for 1: works atleast(2, a, b, 100000)", fixed = TRUE)
  expect_output(print(createMission(phases, idle = list(pump = 0.5))),
                "pump: a, b (when idle: 0.5)", fixed = TRUE)
  expect_output(print(createMission(phases)), "T1: 100000 (when idle: paused)", fixed = TRUE)
  expect_output(print(phases[[1]]), "p1, for 1: diagram s -- a, s -- b", fixed = TRUE)
})

test_that("what cannot be meant is refused", {
  phase <- createPhase("p", 1, ~ a)
  expect_error(createPhase("p", 1), "exactly one")
  expect_error(createPhase("p", 1, y ~ a), "a formula such as")
  expect_error(createPhase("p", 1, paths = list(c("a", NA))), "is NA")
  expect_error(createMission(phase, lifetimes = list(pump = rate(1))), "names \"pump\"")
  expect_error(createMission(phase, lifetime = list(T1 = rate(1))), "argument lifetime")
  expect_error(createMission(phase, idle = "running"), "one named entry for each type")
  expect_error(missionImportance(example1, t = c(5, 10)), "t has 2 values")
  expect_error(studyMission(example1, data.frame(T1.rate = c(1, NA, 2))), "row 2 is all NA")
})

test_that("numbers keep all 17 digits, which jsonlite alone would not", {
  numbers <- c(0.1 + 0.2, 1 / 3, 1e-300, 2^31, 2^53 - 1)
  path <- writeUtf8(toJson(lapply(numbers, function(x) list(x = x))), tempfile())
  expect_identical(frameFromJson(path, "x")$x, numbers)
  expect_identical(as.double(toCsv(data.frame(x = numbers))[-1]), numbers)
})

test_that("infinity is a number, and a component named inf or NA is a name", {
  path <- writeUtf8('[{"component": "inf", "rrw": "inf", "x": null, "failed": ["NA"]}]', tempfile())
  expect_identical(as.list(frameFromJson(path, character())),
                   list(component = "inf", rrw = Inf, x = NA_real_, failed = list("NA")))
})

test_that("a missing program is an error that says what to do", {
  before <- options(pmscore.python = file.path(tempdir(), "absent"))
  on.exit(options(before))
  expect_false(pmscoreAvailable())
  expect_error(summary(example1), "pmsbridge install")
})

test_that("the program starts without R's library path, which R keeps", {
  skip_on_os("windows")
  program <- tempfile()
  writeLines(c("#!/bin/sh", 'echo "error: path is ${LD_LIBRARY_PATH-unset}" >&2', "exit 2"), program)
  Sys.chmod(program)
  before <- list(options(pmscore.python = program), setEnvironment(c(LD_LIBRARY_PATH = "/of/R")))
  on.exit({
    options(before[[1]])
    setEnvironment(before[[2]])
  })
  expect_error(summary(example1), "^path is unset$")
  expect_identical(Sys.getenv("LD_LIBRARY_PATH"), "/of/R")
})
