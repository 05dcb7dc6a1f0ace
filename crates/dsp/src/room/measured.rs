//! A measured room: a response, and how it is played.

use std::sync::Arc;

use super::Response;
use super::sharpening::higher_orders;
use crate::catalog::choice;
use crate::convolution::{LongFilters, resample_response};
use crate::harmonics::channel_count;
use crate::runtime::Cache;

choice! {
    /// What becomes of the direct sound in a [`Response`].
    pub enum DirectSound {
        /// Each source's own direct sound takes its place, and the room stays as it was measured.
        Drop = "drop" "Drop",
        /// It replaces the sources' own, and the room is turned so that it comes from their mean direction.
        Turn = "turn" "Turn",
        /// It replaces the sources' own, and comes from where it was measured.
        Keep = "keep" "Keep",
    }
}

/// A room that is played by convolution. Its level is that of the measurement, against a direct sound of
/// 0 dB. A first-order response is sharpened to the output's order.
#[derive(Clone, Debug)]
pub struct MeasuredRoom {
    /// What was measured.
    pub response: Response,
    /// What becomes of its direct sound.
    pub direct_sound: DirectSound,
}

/// A room's filters for one order and rate, which all renderers share.
pub(crate) struct PreparedRoom {
    response: Response,
    made_for: (bool, usize, f32),
    pub filters: Arc<LongFilters>,
}

impl MeasuredRoom {
    pub(crate) fn has_direct_sound(&self) -> bool {
        self.direct_sound != DirectSound::Drop
    }

    /// Filters to AmbiX of up to `order`.
    pub(crate) fn prepare(&self, order: usize, rate_hz: f32) -> Arc<PreparedRoom> {
        static MADE: Cache<(), PreparedRoom> = Cache::new();
        let (response, made_for) = (&self.response, (self.has_direct_sound(), order, rate_hz));
        let channel = |acn: usize| {
            let cut =
                if made_for.0 { response.with_direct_sound(acn) } else { response.without_direct_sound(acn) };
            resample_response(&cut, response.rate_hz(), rate_hz)
        };
        let make = || {
            let mut channels: Vec<_> = (0..channel_count(order.min(response.order()))).map(channel).collect();
            if response.order() == 1 && order > 1 {
                channels.extend(higher_orders(&channels, order, rate_hz));
            }
            PreparedRoom {
                response: response.clone(),
                made_for,
                filters: Arc::new(LongFilters::new(channels)),
            }
        };
        MADE.find_or_make(|known| known.response.is_same(response) && known.made_for == made_for, make)
    }
}
