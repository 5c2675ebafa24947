\name{missionOutcomes}
\alias{missionOutcomes}
\alias{missionGiven}
\alias{plot.mission_outcomes}
\title{Success, a safe abort, or a loss}
\description{
How a mission with go conditions ends: from its start, or from what is known at a time in it.
}
\usage{
missionOutcomes(mission)
missionGiven(mission, t, failed = NULL, working = NULL, show = "outcomes",
             side = "left", points = 200)
\method{plot}{mission_outcomes}(x, ...)
}
\arguments{
\item{mission}{a mission, or the name of a file.}
\item{t}{a time until which the mission has kept to its schedule.}
\item{failed, working}{the components, or types, that are known to be down, or to work, then.}
\item{show}{\code{"outcomes"}, the remaining \code{"curve"}, or \code{"importance"}.}
\item{side}{at a phase change, \code{"left"} is before any replacement, go condition or demand.}
\item{points}{about how many times the whole mission's curve would have.}
\item{x}{outcomes.}
\item{\dots}{passed to \code{dotchart}.}
}
\value{
A data frame. Outcomes have the \code{probability} of each \code{outcome}: \code{success}, each branch
flown to its end, and \code{lost}.
}
\examples{
out <- createPhase("out", 4, ~ any(motor))
survey <- createPhase("survey", 9, ~ any(motor), go = ~ all(motor), otherwise = "home")
flight <- createMission(out, survey, branches = list(home = createPhase("back", 4, ~ any(motor))),
                        counts = c(motor = 2), lifetimes = list(motor = lifetime(rate = 0.01)))
if (pmscoreAvailable()) missionGiven(flight, 2, failed = "motor1")
}
