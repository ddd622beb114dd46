//! Spreads work on many messages, or on a long stream, over the cores.

use std::collections::VecDeque;
use std::thread::ScopedJoinHandle;

/// Below this, starting threads costs more than it saves.
const WORTHWHILE: usize = 64;
/// Enough work to repay starting a thread.
const BATCH: usize = 512;
/// One reader cannot keep more cores than this busy, and each item takes memory.
const MOST_PENDING: usize = 12;

/// `work` on each index below `count`, in order.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    if count < WORTHWHILE {
        return (0..count).map(work).collect();
    }
    let share = count.div_ceil(cores());
    let part = |start: usize| (start..count.min(start + share)).map(&work);
    std::thread::scope(|scope| {
        let spawn = |start: usize| scope.spawn(move || Vec::from_iter(part(start)));
        let workers: Vec<_> = (share..count).step_by(share).map(spawn).collect();
        let mut results = Vec::with_capacity(count);
        results.extend(part(0));
        workers.into_iter().for_each(|worker| results.append(&mut result_of(worker)));
        results
    })
}

/// Like `map`, but `take` gets the results in order while later ones are still being made, and none is kept.
pub(crate) fn stream<T: Send, Error>(
    count: usize,
    work: impl Fn(usize) -> T + Sync,
    mut take: impl FnMut(T) -> Result<(), Error>,
) -> Result<(), Error> {
    if count < WORTHWHILE {
        return (0..count).map(work).try_for_each(take);
    }
    let (mut starts, mut taken) = ((0..count).step_by(BATCH), Ok(()));
    let batch = |start: usize| Vec::from_iter((start..count.min(start + BATCH)).map(&work));
    let take_batch = |batch: Vec<T>| {
        taken = batch.into_iter().try_for_each(&mut take);
        taken.is_ok()
    };
    pipeline(|| Ok(starts.next()), batch, take_batch).and(taken)
}

/// The indexes below `count` that fit, in order.
pub(crate) fn filter(count: usize, fits: impl Fn(usize) -> bool + Sync) -> Vec<usize> {
    map(count, |index| fits(index).then_some(index)).into_iter().flatten().collect()
}

/// Runs `work` on each item from `next`, with only a few pending at once. `take` gets the results in order, and returns
/// whether to go on.
pub(crate) fn pipeline<Item: Send, Output: Send, Error>(
    mut next: impl FnMut() -> Result<Option<Item>, Error>,
    work: impl Fn(Item) -> Output + Sync,
    mut take: impl FnMut(Output) -> bool,
) -> Result<(), Error> {
    let (work, most_pending) = (&work, cores().min(MOST_PENDING) + 1);
    std::thread::scope(|scope| {
        let mut pending = VecDeque::new();
        while let Some(item) = next()? {
            pending.push_back(scope.spawn(move || work(item)));
            if pending.len() > most_pending && !pending.pop_front().map(result_of).is_some_and(&mut take) {
                return Ok(());
            }
        }
        pending.into_iter().map(result_of).all(take);
        Ok(())
    })
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub(crate) fn result_of<T>(worker: ScopedJoinHandle<T>) -> T {
    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_keeps_its_order_and_stops_at_the_first_error() {
        for count in [0, WORTHWHILE - 1, BATCH, 20 * BATCH + 1] {
            let mut taken = Vec::new();
            let last = count.saturating_sub(2);
            let take = |index: usize| {
                taken.push(index);
                if index == last { Err(index) } else { Ok(()) }
            };
            let result = stream(count, |index| index, take);
            assert_eq!(result.err(), (count > 0).then_some(last));
            assert_eq!(taken, Vec::from_iter(0..count.saturating_sub(1)));
        }
    }
}
