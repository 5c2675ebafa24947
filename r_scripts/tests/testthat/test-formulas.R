worksOf <- function(formula, ...) createMission(createPhase("p", 1, formula), ...)$phases[[1]]$works
membersOf <- function(mission) lapply(mission$types, function(type) unlist(type$components))

test_that("a character vector stands for its components", {
  S <- paste0("S", 1:3)
  k <- 2
  parts <- data.frame(name = factor(c("x", "y z")))
  expect_identical(worksOf(~ atleast(1, S)), "atleast(1, S1, S2, S3)")
  expect_identical(worksOf(~ (standby(k, S, b) | c) & any(S[-1])), "(standby(2, S1, S2, S3, b) | c) & any(S2, S3)")
  expect_identical(worksOf(~ atleast(length(S) - 1, parts$name, .(9:10))), "atleast(2, x, `y z`, `9`, `10`)")
  expect_identical(membersOf(createMission(createPhase("p", 1, ~ a & all(S)))), list(T1 = c("a", S)))
  expect_identical(worksOf("S | k"), "S | k")
})

test_that("a variable is read as its phase is made", {
  phases <- list()
  for (unit in c("a", "b")) phases[[unit]] <- createPhase(unit, 1, ~ unit & c)
  expect_identical(vapply(createMission(phases)$phases, `[[`, "", "works"), c("a & c", "b & c"))
})

test_that("a variable's text is only ever a name", {
  odd <- c("a | b", "`) & (\\", "stop()", "TRUE")
  expect_identical(membersOf(createMission(createPhase("p", 1, ~ all(odd)))), list(T1 = odd))
})

test_that("brackets after a variable hold a failure mode if there is one of that name", {
  V <- c("V1", "V2")
  modes <- list(valve = list(open = rate(1), shut = rate(1)))
  mission <- createMission(createPhase("p", 1, fails = ~ any(V[open]) | V[2][shut] & V1[shut]),
                           types = list(valve = V), modes = modes)
  expect_identical(mission$phases[[1]]$fails, "any(V1[open], V2[open]) | V2[shut] & V1[shut]")
})

test_that("a long formula, and one built from calls, keep their meaning", {
  S <- c("x", "y")
  names <- paste0("c", 1:3000)
  long <- stats::as.formula(paste("~ any(S) &", paste(names, collapse = " & ")))
  expect_identical(worksOf(long), paste("any(x, y) &", paste(names, collapse = " & ")))
  built <- eval(call("~", call("&", quote(a | any(S)), quote(b | c))))
  expect_identical(worksOf(built), "(a | any(x, y)) & (b | c)")
})

test_that("the mission's own name wins over a variable, and a doubt is raised", {
  a <- "some text"
  pump <- c("p1", "p2")
  expect_identical(expect_silent(worksOf(~ a & any(pump), types = list(pump = pump, x = "a"))), "a & any(pump)")
  expect_identical(worksOf(~ a | b, gates = list(a = ~ c & d)), "a | b")
  system <- createPhase("q", 1, igraph::graph_from_literal(s -- a -- t))
  expect_identical(worksOf(~ a | b, system), "a | b")

  three <- list(pump = c(pump, "p3"))
  expect_error(worksOf(~ all(pump), types = three), "^phase \"p\": pump is both a type and a variable")
  expect_identical(worksOf(~ all("pump") | all(.(pump)), types = three), "all(pump) | all(p1, p2)")
  a <- "b"
  expect_warning(text <- worksOf(~ a & b, types = list(x = c("a", "b"))), "a is read as the mission's own")
  expect_identical(text, "a & b")
  a <- c("y", "z")
  expect_warning(worksOf(~ any(a, b), types = list(x = c("a", "b"))), "a is read as the mission's own")
})

test_that("several components are never read as one in silence", {
  S <- c("a", "b")
  numbers <- 1:3
  none <- character()
  expect_error(worksOf(~ S & c), "S holds 2 names.*all\\(S\\)")
  expect_error(worksOf(~ any(S[2:3])), "none that is empty or NA")
  expect_error(worksOf(~ any(none, c)), "at least one name")
  expect_error(worksOf(~ atleast(1, numbers)), "write .(numbers)", fixed = TRUE)
  expect_warning(worksOf(~ atleast(1, numbers, c)), "write .(numbers)", fixed = TRUE)
  expect_warning(worksOf(~ atleast(1, undefined)), "read as one component")
})

test_that("types and gates are not taken for components", {
  system <- igraph::graph_from_literal(s -- a:b -- t)
  igraph::V(system)$compType <- c(NA, "pump", "pump", NA)
  mission <- createMission(createPhase("p", 1, system),
                           createPhase("q", 1, ~ all(pump) & power & own, gates = list(own = ~ e | f)),
                           createPhase("r", 1, ~ any(T1)), gates = list(power = ~ c | d))
  expect_mapequal(membersOf(mission), list(pump = c("a", "b"), T1 = c("e", "f", "c", "d")))
  expect_identical(membersOf(createMission(createPhase("p", 1, ~ T1 | T2))), list(T1 = c("T1", "T2")))
  expect_error(createMission(createPhase("p", 1, system), counts = c(pump = 2)), "not one of its count")
  expect_error(worksOf(~ a, counts = c(a = 2), types = list(a = "x")), "both types and counts")
  expect_error(worksOf(~ a, counts = c(a = 1e9)), "from 1 to 1000000")
})

test_that("a cycle prints once", {
  day <- createCycle("day", createPhase("run", "8 h", ~ pump), createPhase("rest", 16, TRUE, replace = "pump"),
                     repeats = 30)
  mission <- createMission(day, counts = c(pump = 2), needed = c(pump = 1), requirement = 0.9)
  expect_identical(utils::capture.output(mission), c(
    "A phased mission", "Required reliability: 0.9", "Phases", "  day, 30 times:",
    "    run, for 8 h: works pump", "    rest, for 16: needs nothing; then replace pump", "Types",
    "  pump: 2 components (1 needed; when idle: paused)"
  ))
  expect_output(print(day), "^day, 30 times:\n  run")
})
