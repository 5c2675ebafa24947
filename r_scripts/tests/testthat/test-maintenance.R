needProgram()

ferry <- createMission(
  createCycle("month", createPhase("trip", 1, ~ any(pump), repeats = 2), repeats = 2, replaceFailed = "pump"),
  counts = c(pump = 2), lifetimes = list(pump = rate(0.1))
)
bothFailed <- pexp(1:2, 0.1)^2

test_that("the risk of a trip falls back at each inspection, and is drawn from 0", {
  risks <- missionRisks(ferry, "trip")
  expectClose(risks$risk, rep(c(bothFailed[1], diff(bothFailed) / (1 - bothFailed[1])), 2))
  expect_identical(risks$name[4], "trip[2,2]")
  expect_lt(offScreen({
    plot(risks, xlab = "Trip")
    graphics::par("usr")[3]
  }), 0)
  expect_error(missionRisks(ferry, "trips"), "trip")
})

test_that("a pump is replaced if it alone has failed, in a month that the mission reaches", {
  alone <- dbinom(1, 2, pexp(2, 0.1))
  expectClose(missionMaintenance(ferry)$replacements, alone * (2 - bothFailed[2]))
})
