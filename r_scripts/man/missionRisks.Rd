\name{missionRisks}
\alias{missionRisks}
\alias{missionMaintenance}
\alias{plot.mission_risks}
\title{The risk of each pass, and the expected maintenance}
\description{
The probability that the mission is lost in each pass, given that it starts, which climbs between
inspections and falls at each. And the expected number of replacements and repairs of each type.
}
\usage{
missionRisks(mission, cycle = NULL)
missionMaintenance(mission)
\method{plot}{mission_risks}(x, ...)
}
\arguments{
\item{mission}{a mission, or the name of a file.}
\item{cycle}{the name of a cycle, or of a phase that repeats, each pass of which is then one row. By
  default there is a row for each pass of each phase.}
\item{x}{what \code{missionRisks} gave.}
\item{\dots}{passed to \code{plot}.}
}
\value{
A data frame. The risks have \code{name}, \code{start}, \code{end} and \code{risk}. The maintenance
has \code{type}, \code{replacements} and \code{repairs}: the numbers expected in one mission, for all
the type's components. Nothing is counted after the mission is lost.
}
\seealso{\code{\link{createPhase}} states replacements, \code{\link{createMission}} repair, and
\code{\link{studyMission}} tries other intervals.}
\examples{
trip <- createPhase("trip", "5 h", ~ any(pump), repeats = 20)
ferry <- createMission(createCycle("month", trip, repeats = 12, replaceFailed = "pump"),
                       counts = c(pump = 2), lifetimes = list(pump = lifetime(mean = "2000 h")))
if (pmscoreAvailable()) plot(missionRisks(ferry, "trip"))
}
