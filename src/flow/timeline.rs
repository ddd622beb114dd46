//! The parties and the steps between them: what every sequence diagram draws.

mod builder;
mod http;
mod loose;

use jiff::{SignedDuration, Timestamp};

use super::{Flow, Story};

pub(crate) const BROWSER: usize = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Role {
    Browser,
    Site,
    Broker,
    Idp,
    DecisionPoint,
    Other,
}

impl Role {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Browser => "browser",
            Self::Site => "site",
            Self::Broker => "broker",
            Self::Idp => "IdP",
            Self::DecisionPoint => "PDP",
            Self::Other => "other",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Party {
    pub(crate) name: String,
    pub(crate) role: Role,
    /// How far its clock is ahead of the capture's.
    pub(crate) clock_offset: Option<SignedDuration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// A message reaches its receiver.
    Message,
    /// An answer or request that the capture does not hold reaches its receiver.
    Unreadable,
    Password,
    Visit,
    Redirect,
    LoginPage,
    ErrorPage,
    AdobeCall,
    /// What should have come next, and did not.
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Channel {
    Page,
    Frame,
    #[serde(rename = "back-channel")]
    Back,
    /// Known from the message alone.
    Inferred,
    Missing,
}

#[derive(Debug)]
pub(crate) struct Step {
    pub(crate) event: Event,
    pub(crate) channel: Channel,
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) label: String,
    pub(crate) time: Option<Timestamp>,
    pub(crate) story: Option<Story>,
    pub(crate) exchange: Option<usize>,
    pub(crate) message: Option<usize>,
    /// Its number among the steps that matter. Noise has none.
    pub(crate) number: Option<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Timeline {
    pub(crate) parties: Vec<Party>,
    pub(crate) steps: Vec<Step>,
    /// How many steps have a number.
    pub(crate) numbered: usize,
}

impl Timeline {
    pub(crate) fn build(flow: &Flow) -> Self {
        builder::build(flow)
    }

    /// Gives numbers to steps that were noise.
    pub(crate) fn promote(&mut self, steps: &[usize]) {
        steps.iter().for_each(|&step| self.steps[step].number = Some(0));
        self.numbered = 0;
        for number in self.steps.iter_mut().filter_map(|step| step.number.as_mut()) {
            self.numbered += 1;
            *number = self.numbered;
        }
    }

    /// The parties that some of `steps` touch, in the order of their lanes.
    pub(crate) fn lanes<'a>(&self, steps: impl Iterator<Item = &'a Step>) -> Vec<usize> {
        let mut lanes: Vec<usize> = steps.flat_map(|step| [step.from, step.to]).collect();
        lanes.sort_unstable_by_key(|&party| (self.parties[party].role, party));
        lanes.dedup();
        lanes
    }

    /// The time since the first step, as `+6.2s`.
    pub(crate) fn elapsed(&self, step: &Step) -> String {
        let Some((first, time)) = self.steps.iter().take(64).find_map(|step| step.time).zip(step.time) else {
            return String::new();
        };
        let gap = time.duration_since(first);
        let sign = if gap.is_negative() { '-' } else { '+' };
        if gap.as_secs().abs() < 100 {
            format!("{sign}{:.1}s", gap.as_secs_f64().abs())
        } else {
            format!("{sign}{}", crate::base::time::span(gap))
        }
    }
}
