//! Eight numbers side by side, one for each stop of a block.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x8};

pub(super) const LANES: usize = 8;

/// In single precision, for the steps.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Lanes(pub [f32; LANES]);

/// In double precision, for the bound.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Doubles(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, value: f32x8<S>) {
        value.store_array(&mut self.0);
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, value: f32x8<S>) {
        self.set(self.get(value.simd) + value);
    }

    #[inline(always)]
    pub fn widened<S: Simd>(&self, simd: S) -> f64x8<S> {
        widen(self.get(simd))
    }

    /// As a dual that a bound may use, whatever the steps have made of it: finite, and not negative.
    #[inline(always)]
    pub fn as_dual<S: Simd>(&self, simd: S) -> f64x8<S> {
        let value = self.get(simd);
        widen(value.simd_gt(0.0).select(value.min(f32::MAX), f32x8::splat(simd, 0.0)))
    }
}

impl Doubles {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, value: f64x8<S>) {
        value.store_array(&mut self.0);
    }

    pub fn narrowed(&self) -> Lanes {
        Lanes(self.0.map(|value| value as f32))
    }
}

#[inline(always)]
fn widen<S: Simd>(value: f32x8<S>) -> f64x8<S> {
    let (low, high) = value.widen();
    low.combine(high)
}
