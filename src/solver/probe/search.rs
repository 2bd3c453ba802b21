//! Whether A holds more growth, or a slower mode, than a pass has assumed.
//!
//! A random vector has about 1/√n of every mode. A walk from it rules out the rate r once its gain
//! there exceeds √n, which takes some log n · √(‖Â‖/r) steps. Every solve affords a few. More
//! follow only on a suspicion, until that is gone or the growth is known.

use super::noise::{FEWEST_STEPS, settles};
use super::question::{Assumed, Question, STEEP};
use super::spectrum::{Findings, Hidden};
use super::trace::{Suspect, inputs, trace};
use super::walk::{Outcome, Position, Probe, Restart, TargetEigenvalue, Walk, dilution, draw};
use crate::accuracy::{Growth, HARMLESS, LOOSEST, SHARE};
use crate::error::Result;
use crate::projected::abscissa;
use crate::scalar::Scalar;

/// All probes together take this share of a long solve's products, which keeps the application
/// problems within a tenth of their counts without any.
const COST: f64 = 0.08;
/// The steps that a search after a short solve may take. Measured on the random traps.
const SHORT_SEARCH: f64 = 30.0;
/// A short search would miss a reaction whose rate is below this share of ‖Â‖. The row sums of
/// `membrane` are above it.
const FAINT: f64 = 0.03;
/// Steps are cheap, and may take a larger share, up to so many entries in all. That leaves the
/// application problems their counts.
const CHEAP_ENTRIES: f64 = 1e5;
/// The logarithm of the factor by which the random vector's share of a mode may fall short. It
/// falls shorter still for one mode in 200.
const BAD_LUCK: f64 = 5.0;
/// A numerical range is watched for the time in which its edge would give growth by e to this
/// power: if it is steep, and if it is wider than the pass saw. Measured on the random traps and
/// `membrane`.
const STEEP_TRIAL: f64 = 5.0;
const WIDER_TRIAL: f64 = 12.0;
/// The models of growth are not trusted for a steep A if the vector climbs steadily to e to the
/// first power, or in any way to the second. Measured on the random traps; `membrane` stays below
/// both.
const CLIMB: f64 = 2.0;
const TOWERING: f64 = 25.0;

/// Fills in the findings.
pub(crate) fn search<T: Scalar>(question: &Question, probe: &mut Probe<T>) -> Result<()> {
    let assumed = question.assumed;
    let products = probe.a.products() - probe.known.first_steps.map_or(0, |first| first.products);
    let mut search = Search { assumed, probe, products, seen: None, peak: 0.0 };
    let (suspect, seen) = (search.suspect()?, search.seen);
    let hidden = match suspect {
        // Errors that were given no growth at all have no margin for it.
        None => seen.filter(|_| !assumed.has_growth).map(Hidden::Mode),
        // A basis that spans the whole space has come to every mode.
        Some(suspect) if assumed.is_whole => Some(Hidden::Mode(suspect.growth)),
        Some(suspect) => trace(suspect, question, probe)?,
    };
    let (covers_decay, has_growth) = (assumed.needed_decay.is_some(), seen.is_some());
    probe.known.findings =
        Some(Findings { covers_decay, has_growth, hidden, is_suspect: suspect.is_some() });
    Ok(())
}

struct Search<'q, 's, 'p, 'w, T: Scalar> {
    assumed: Assumed,
    probe: &'q mut Probe<'s, 'p, 'w, T>,
    /// Those of the passes so far.
    products: u64,
    /// Any growth so far, and the logarithm of the most that the random vector has grown.
    seen: Option<Growth>,
    peak: f64,
}

/// What a walk gives cause for.
struct Signs {
    /// More growth than was assumed, or growth that no model describes.
    is_alarming: bool,
    /// Further steps would change that.
    is_open: bool,
}

impl<T: Scalar> Search<'_, '_, '_, '_, T> {
    fn suspect(&mut self) -> Result<Option<Suspect>> {
        let Assumed { rate, margin, decay, needed_decay, .. } = self.assumed;
        let steps = self.most_steps();
        if !self.assumed.is_whole
            && let Some(walk) = self.walk_unless_settled()?
            && let Some(growth) = self.growth(walk)?
        {
            let (limit, peak) = (rate + margin, self.peak);
            return Ok(Some(Suspect { growth, limit, decays: false, peak, steps }));
        }
        let Some(needed) = needed_decay.filter(|_| self.assumed.has_growth) else {
            return Ok(None);
        };
        let (growth, limit) = (self.decay()?, decay + HARMLESS);
        let is_too_slow = growth.exponent() > needed.max(limit);
        Ok(is_too_slow.then_some(Suspect { growth, limit, decays: true, peak: self.peak, steps }))
    }

    /// A new walk, unless the steps that measured the noise leave no room for growth.
    fn walk_unless_settled(&mut self) -> Result<Option<Walk>> {
        let Some(first) = self.probe.known.first_steps.filter(|_| !self.assumed.is_steep()) else {
            return self.random_walk().map(|(walk, _)| Some(walk));
        };
        let (h, earlier) = (&self.probe.scratch.first_steps, first.entries);
        let limit = self.suspicious_rate().min(self.assumed.exponent + self.assumed.margin);
        let rates = [self.assumed.rate, self.plan().0.rate];
        let is_settled = settles(h, first.scale, rates, self.probe.known.entries)
            && abscissa(h, first.scale, limit)? <= limit;
        if is_settled && !self.probe.known.is_partial {
            return Ok(None);
        }
        // The solution may have come to new entries. Two counts of the same ones differ by less.
        let (walk, entries) = self.random_walk()?;
        Ok((!is_settled || 5 * entries > 7 * earlier).then_some(walk))
    }

    /// The growth, if it is alarming. A suspicion gets twice the steps each time.
    fn growth(&mut self, mut walk: Walk) -> Result<Option<Growth>> {
        let (start, (target, steps)) = (self.probe.a.products(), self.plan());
        let (mut outcome, mut before) = (self.follow(&mut walk, target, steps)?, None);
        // The inputs have hidden a part of A, which is not Hermitian as the rest is.
        if outcome == Outcome::Open && walk.growth().is_general && !self.assumed.is_general {
            outcome = self.follow(&mut walk, target, self.most_steps())?;
        }
        loop {
            let (found, spent) = (walk.found(), self.probe.a.products() - start);
            self.seen = found.is_seen().then_some(found);
            self.peak = self.peak.max(walk.position().height);
            if self.excess(&found) > self.harmful() && std::mem::take(&mut self.assumed.is_masked) {
                self.unmask()?;
                let (walk, _) = self.random_walk()?;
                return self.growth(walk);
            }
            let signs = self.signs(&walk, before.replace(found));
            let can_go_on = matches!(outcome, Outcome::Open | Outcome::Clear);
            if !(signs.is_open && can_go_on && spent < self.most_steps()) {
                // Only a whole search clears a steep A, unless the monitor has waived it.
                let is_in_doubt = outcome == Outcome::CutShort
                    && self.assumed.is_steep()
                    && !self.probe.work.is_cancelled();
                return Ok((signs.is_alarming || is_in_doubt).then_some(found));
            }
            outcome = self.follow(&mut walk, TargetEigenvalue::NONE, spent.max(FEWEST_STEPS))?;
        }
    }

    /// `before` is what the walk had found after half of its steps.
    fn signs(&self, walk: &Walk, before: Option<Growth>) -> Signs {
        let Assumed { exponent, edge, margin, .. } = self.assumed;
        let (found, Position { time, height }) = (walk.found(), walk.position());
        let (is_steep, suspicious) = (self.assumed.is_steep(), self.suspicious_rate());

        // More growth than the errors were given is followed until it has settled to a factor of e.
        let exceeds = found.exponent() > exponent + margin;
        let has_excess = self.excess(&found) > margin;
        let has_settled = before.is_some_and(|before| {
            (found.exponent() - before.exponent()).abs() <= 1.0
                && (!has_excess || (found.abscissa - before.abscissa).abs() <= 1.0)
        });
        // So is any that the pass has not seen of a Hermitian A: its Ritz values only rise.
        let is_new = found.is_seen() && !found.is_general && !self.assumed.has_growth;
        let is_moving =
            !has_settled && (exceeds || has_excess || is_new || walk.rightmost > suspicious);
        // A Ritz value far beyond every mode so far may be the next.
        let is_unresolved = walk.rightmost > suspicious.max(found.lasting_rate() + HARMLESS);

        // A wide numerical range allows transients, which only the vector's own norm shows.
        let is_wider = found.is_general && self.excess(&found) > self.harmful();
        let is_untried = is_steep && found.is_general && time * edge < STEEP_TRIAL
            || is_wider && time * found.abscissa < WIDER_TRIAL;
        let (is_climbing, summit) = match is_steep {
            true => (walk.is_climbing(), CLIMB),
            false => (height > (time * (exponent + margin)).max(0.0), exponent + margin),
        };
        let has_climbed = is_climbing && height > summit;
        let is_towering = is_steep && self.peak > TOWERING;
        Signs {
            is_alarming: exceeds || is_unresolved || is_wider || has_climbed || is_towering,
            is_open: is_moving || is_unresolved || !has_climbed && (is_climbing || is_untried),
        }
    }

    /// The slowest decay, for an A whose numerical range shows none. It takes about as long as a
    /// solve.
    fn decay(&mut self) -> Result<Growth> {
        let (mut walk, _) = self.random_walk()?;
        self.follow(&mut walk, TargetEigenvalue::NONE, self.most_steps())?;
        let Position { time, height } = walk.position();
        let rate = if time > 0.0 {
            (height + dilution(self.probe.known.entries)) / time
        } else {
            walk.rightmost
        };
        let mut found = Growth::new(0);
        found.trust(rate.min(0.0), 0.0);
        Ok(found)
    }

    /// Takes the edge that a solve for the last term alone would have seen at once, unless that
    /// comes with more growth than was assumed.
    fn unmask(&mut self) -> Result<()> {
        let Some((input, _)) = inputs(self.probe.problem)?.pop() else { return Ok(()) };
        let steps = self.probe.problem.slots as u64 - 2;
        let mut walk = Walk::from_input(self.probe, input, Restart::InTime, f64::INFINITY)?;
        self.follow(&mut walk, TargetEigenvalue::NONE, steps)?;
        let (found, assumed) = (walk.found(), &mut self.assumed);
        if found.exponent() <= assumed.exponent + assumed.margin
            && found.abscissa <= STEEP * self.probe.known.extent(assumed.scale)
        {
            assumed.edge = assumed.edge.max(found.abscissa);
        }
        Ok(())
    }

    /// A new walk, and about the entries of its vector.
    fn random_walk(&mut self) -> Result<(Walk, u64)> {
        let entries = draw(self.probe.a)?;
        if self.probe.a.vectors().lacks().length {
            self.probe.known.entries = entries;
        }
        let edge = self.suspicious_rate();
        Ok((Walk::new(self.probe, Restart::InTime, edge), entries))
    }

    fn follow(&mut self, walk: &mut Walk, target: TargetEigenvalue, steps: u64) -> Result<Outcome> {
        walk.follow(self.probe, target, steps, |_| false)
    }

    /// What is to be ruled out at first, and the most steps that this may take.
    fn plan(&self) -> (TargetEigenvalue, u64) {
        let Assumed { rate, edge, needed_decay, scale, .. } = self.assumed;
        let (products, least) = (self.products as f64, rate + HARMLESS);
        let checks = self.probe.known.first_steps.map_or(0, |first| first.products);
        let usual = (COST * products - checks as f64) as u64;
        // Where the margins are used up, even a mild transient matters, which a few steps do not
        // show.
        let careful =
            if self.assumed.is_general && self.assumed.is_tight { SHORT_SEARCH } else { 0.0 };
        let cheap =
            (SHARE * products).max(careful).min(CHEAP_ENTRIES / self.probe.problem.n as f64);
        // A solve of fewer than √‖Â‖ products has met few eigenvalues near 0.
        // Lanczos's recurrence finds them in about half as many steps, but restarts in time do not.
        let (extent, is_general) = (self.probe.known.extent(scale), self.assumed.is_general);
        let stiff = match 0.5 * extent.sqrt() {
            steps if is_general && steps > products => steps.min(SHORT_SEARCH),
            steps if !is_general && 2.0 * steps > products => steps.min(products.max(SHORT_SEARCH)),
            _ => 0.0,
        };
        let is_faint = |local: f64| least < local && local < FAINT * extent;
        let (fewest, thorough) = (FEWEST_STEPS.max(cheap.max(stiff) as u64), self.most_steps() / 2);
        let (rate, steps) = match needed_decay {
            Some(needed) if needed < -HARMLESS && edge < 0.0 => (needed.max(least), thorough),
            // A row's sum points to a reaction.
            _ if self.probe.known.rates.is_some_and(|rates| is_faint(rates.local)) => {
                (least, thorough)
            }
            _ if usual > fewest => (least, usual),
            _ => (rate + self.harmful(), fewest),
        };
        (TargetEigenvalue { rate, gain: dilution(self.probe.known.entries) + BAD_LUCK }, steps)
    }

    /// The most for a suspicion: a few times the solve, and a few hundred for a short one.
    fn most_steps(&self) -> u64 {
        4 * self.products + 300
    }

    /// A Ritz value beyond this is a suspicion. Those of a steep A stray all over its range.
    fn suspicious_rate(&self) -> f64 {
        let Assumed { exponent, edge, margin, .. } = self.assumed;
        0.5 + if self.assumed.is_steep() { edge } else { edge.min(exponent + margin) }
    }

    /// How far a numerical range reaches beyond twice the one that the pass saw.
    fn excess(&self, found: &Growth) -> f64 {
        found.abscissa - 2.0 * self.assumed.edge.max(0.0)
    }

    /// The exponent from which hidden growth can outweigh that the residual comes late in a cycle.
    fn harmful(&self) -> f64 {
        (self.products as f64).min(-self.assumed.accuracy.min(libm::log(LOOSEST))).max(HARMLESS)
    }
}
