needProgram()

test_that("example 1 has the paper's reliability, by phase, by time and as a curve", {
  expectClose(summary(example1)$reliability_end[3], example1Reliability)
  expect_equal(missionReliability(example1, c(10, 20), "right")$reliability, c(0.99700, 0.99601),
               tolerance = 1e-5)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  curve <- plot(example1)
  expectClose(curve$reliability[nrow(curve)], example1Reliability)
  expect_equal(mean(graphics::par("usr")[1:2]), 15)
})

test_that("a phased signature has its own class, and a one-phase one has the package's layout", {
  table <- computeMissionSurvivalSignature(example1, frac = TRUE, zeros = FALSE)
  expect_s3_class(table, c("phased_signature", "data.frame"), exact = TRUE)
  expect_identical(table$Probability, c("2/3", "2/3", "1"))
  expect_output(print(table), "phased mission")
  expect_identical(dim(as.matrix(table)), c(3L, 4L))
  one <- createMission(createPhase("p", 1, ~ x & (y | z)), types = list(b = c("x", "y"), a = "z"))
  expect_identical(
    computeMissionSurvivalSignature(one),
    data.frame(a = c(0, 0, 0, 1, 1, 1), b = c(0, 1, 2, 0, 1, 2), Probability = c(0, 0, 1, 0, 0.5, 1))
  )
})

test_that("names are only ever data, and one-way links keep their direction", {
  odd <- c("NA", "a `b` \\ \"c\"", "$(exit 1); stop()", "\u00e9\u6c34")
  graph <- igraph::make_graph(c("s", odd[1], odd[1], odd[2], odd[2], "t", "s", odd[3], "t", odd[3],
                                "t", odd[4]))
  mission <- createMission(createPhase("--it's", 1, graph), lifetimes = list(T1 = rate(1)))
  path <- tempfile(fileext = ".toml")
  writeMission(mission, path)
  expect_error(writeMission(mission, path), "overwrite")
  expectClose(missionReliability(path)$reliability, exp(-2))
  groups <- metaTypes(mission)
  expect_identical(groups$components, list(odd))
  expect_identical(groups$phases, list("--it's"))
})

test_that("the program's errors and warnings are R's", {
  mission <- createMission(createPhase("cruise", 1, ~ nva), types = list(nav = "nav"))
  expect_error(summary(mission), "^phase \"cruise\": unknown component \"nva\" \\(did you mean")
  spare <- createMission(createPhase("p", 1, ~ a), types = list(T1 = c("a", "b")),
                         lifetimes = list(T1 = rate(1e-80)))
  expect_warning(result <- missionReliability(spare), "no phase uses component \"b\"")
  expectClose(result$unreliability / 1e-80, 1)
})

test_that("modes, common causes and a beta factor reach the program", {
  mission <- createMission(
    createPhase("hold", 1, fails = ~ V[open] | a & b | c & d),
    types = list(valve = "V", pump = c("a", "b"), fan = c("c", "d")),
    modes = list(valve = list(open = rate(0.1), shut = rate(0.3))),
    lifetimes = list(pump = rate(0.5), fan = rate(1)),
    betaFactor = c(fan = 0.25),
    commonCauses = list(fire = list(components = c("a", "b"), lifetime = rate(0.2)))
  )
  pair <- function(own, shared) exp(-shared) * (1 - expm1(-own)^2)
  expectClose(summary(mission)$reliability_end,
              (1 + 0.25 * expm1(-0.4)) * pair(0.5, 0.2) * pair(0.75, 0.25))
})

test_that("importance, cut sets and jumps match their closed forms", {
  pair <- createMission(createPhase("p", 1, ~ a | b), lifetimes = list(T1 = rate(1)))
  importance <- missionImportance(pair)
  expectClose(importance$birnbaum, rep(-expm1(-1), 2))
  expect_identical(importance$rrw, c(Inf, Inf))
  sets <- missionCutSets(example1, top = 1)
  expect_identical(sets$cut_set, list(c(p3 = "A")))
  expectClose(sets$probability, -expm1(-3e-3))
  expect_identical(missionJumps(example1, "p3", top = 1)$failed, list("A"))
})

test_that("a simulation covers the exact value, and a study gives it", {
  run <- simulateMission(example1, 20000, seed = 1, level = 0.999)
  expect_true(run$low < 1 - example1Reliability && 1 - example1Reliability < run$high)
  variants <- data.frame(T1.rate = c(1e-4, 0))
  expectClose(studyMission(example1, variants)$reliability, c(example1Reliability, 1))
})

test_that("the crosscheck agrees, or says that the package is missing", {
  report <- crosscheckMission(example1)
  expect_identical(report$phase, c("p1", "p2", "p3"))
  skip_if(any(grepl("rpy2", report$reason)), "the program's Python has no working rpy2")
  if (requireNamespace("ReliabilityTheory", quietly = TRUE)) {
    expect_identical(report$status, rep("agrees", 3))
  } else {
    expect_match(report$reason, "ReliabilityTheory is not installed")
  }
})

test_that("durations and times may state their units", {
  mission <- createMission(
    createPhase("dive", as.difftime(90, units = "mins"), ~ a), createPhase("work", "2 days", ~ a),
    lifetimes = list(T1 = rate(0.01)), timeUnit = "h"
  )
  expectClose(missionReliability(mission)$reliability, exp(-0.495))
  expectClose(missionReliability(mission, as.difftime(1:2, units = "days"))$t, c(24, 48))
})

test_that("a distribution's parameters need their names", {
  expect_error(lifetime("exponential", 0.01), "name each parameter")
  expect_error(lifetime("weibull", shape = 2, 500), "name each parameter")
})

test_that("forty names from a vector, an initial age and a bare type give their closed forms", {
  S <- paste0("S", 1:40)
  worn <- lifetime("weibull", shape = 2, scale = 100)
  mission <- createMission(
    createPhase("p", 5, ~ atleast(38, S) & pump, repeats = 2), types = list(string = S),
    counts = c(pump = 2), needed = c(pump = 1), lifetimes = list(string = rate(0.01), pump = worn),
    initialAge = as.difftime(c(pump = 2), units = "days"), timeUnit = "h"
  )
  pump <- exp(0.48^2 - 0.58^2)
  expectClose(missionReliability(mission)$reliability, stats::pbinom(2, 40, -expm1(-0.1)) * pump * (2 - pump))
})

test_that("repair, and the phases in which it goes on, reach the program", {
  mission <- createMission(
    createPhase("run", 10, ~ pump), createPhase("dark", 5, ~ pump), counts = c(pump = 2),
    needed = c(pump = 1), redundancy = c(pump = "standby"), lifetimes = list(pump = rate(0.1)),
    repair = list(pump = rate(2)), repairIn = list(pump = "run"), cost = c(pump = 3)
  )
  # The probabilities of no failed pump and of one, from the chain's two equations.
  after <- function(start, mend, t) {
    parts <- eigen(matrix(c(-0.1, 0.1, mend, -0.1 - mend), 2))
    parts$vectors %*% (exp(parts$values * t) * solve(parts$vectors, start))
  }
  mended <- after(c(1, 0), 2, 10)
  expect_equal(missionReliability(mission)$reliability, exp(-0.5) * (1.5 * mended[1] + mended[2]),
               tolerance = 1e-9)
})

test_that("an estimated signature is within its errors of the closed form", {
  found <- estimateSurvivalSignature(~ a & b | c)
  expect_equal(names(found), c("T1", "Probability"))
  expect_true(all(abs(found$Probability - c(0, 1 / 3, 1, 1)) <= 4 * attr(found, "standardError")))
})
