//! Sixteen numbers side by side, one for each of sixteen searches that run together.
//!
//! The operations take a `simd` token, which stands for the instruction set chosen at run time. They compile to its
//! instructions only if they are inlined into a closure of `Simd::vectorize`, hence the many `#[inline(always)]`.

use std::fmt::Debug;
use std::ops::{Add, Index, IndexMut, Neg, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, i32x16};

/// How many searches run together.
pub const LANES: usize = 16;

/// One bit per lane.
pub(crate) type LaneSet = u16;

/// A number type for lengths and distances.
pub trait Length:
    Copy + Debug + Default + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Neg<Output = Self> + Send + Sync
{
    /// As many of them as fit 512 bits.
    type Vector<S: Simd>: SimdBase<S, Element = Self>;

    /// Stands for "no path". The sum of two does not overflow.
    const FAR: Self;
    /// If no path is longer than this, sums and differences of whole numbers are exact and stay clear of `FAR`.
    const MAX_PATH: f64;

    /// `value` must be a whole number if the type has no fractions.
    fn from_f64(value: f64) -> Self;
    /// The same value, exactly.
    fn to_f64(self) -> f64;
    /// For a number or a flag that travels beside lengths.
    fn from_i32(value: i32) -> Self;
    /// Undoes [`Length::from_i32`].
    fn to_i32(self) -> i32;
}

/// The conversions of [`Length`], which are casts for both types.
macro_rules! conversions {
    () => {
        #[inline(always)]
        fn from_f64(value: f64) -> Self {
            value as Self
        }

        #[inline(always)]
        fn to_f64(self) -> f64 {
            self as f64
        }

        #[inline(always)]
        fn from_i32(value: i32) -> Self {
            value as Self
        }

        #[inline(always)]
        fn to_i32(self) -> i32 {
            self as i32
        }
    };
}

impl Length for i32 {
    type Vector<S: Simd> = i32x16<S>;
    const FAR: Self = (1 << 30) - 1;
    const MAX_PATH: f64 = ((1 << 29) - 2) as f64;
    conversions!();
}

impl Length for f64 {
    type Vector<S: Simd> = f64x8<S>;
    const FAR: Self = 1e300;
    const MAX_PATH: f64 = (1u64 << 51) as f64;
    conversions!();
}

/// Lowers `value` to `other` if that is less, without a branch.
#[inline(always)]
pub(crate) fn lower<T: Length>(value: &mut T, other: T) {
    *value = if other < *value { other } else { *value };
}

/// One value per lane, within a cache line or two.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Lanes<T>(pub [T; LANES]);

impl<T: Copy> Lanes<T> {
    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Self([value; LANES])
    }

    /// `value` is asked for each lane.
    #[inline(always)]
    pub fn from_fn(value: impl FnMut(usize) -> T) -> Self {
        Self(std::array::from_fn(value))
    }
}

/// Defines a method that combines two [`Lanes`] lane by lane.
macro_rules! lanewise {
    ($name:ident, |$one:ident, $other:ident| $result:expr) => {
        #[doc = concat!("`", stringify!($result), "` in each lane.")]
        #[inline(always)]
        pub fn $name<S: Simd>(mut self, simd: S, other: Self) -> Self {
            for part in 0..Self::parts::<S>() {
                let $one = self.load(simd, part);
                let $other = other.load(simd, part);
                self.store(part, $result);
            }
            self
        }
    };
}

impl<T: Length> Lanes<T> {
    lanewise!(plus, |one, other| one + other);
    lanewise!(minus, |one, other| one - other);
    lanewise!(min, |one, other| one.min(other));
    lanewise!(max, |one, other| one.max(other));

    /// Whether some lane is below that of `other`.
    #[inline(always)]
    pub fn any_below<S: Simd>(self, simd: S, other: Self) -> bool {
        let mut is_below = false;
        for part in 0..Self::parts::<S>() {
            is_below |= self.load(simd, part).simd_lt(other.load(simd, part)).any_true();
        }
        is_below
    }

    /// The number of vectors that hold the lanes.
    #[inline(always)]
    pub fn parts<S: Simd>() -> usize {
        LANES / T::Vector::<S>::LEN
    }

    /// One of those vectors.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, part: usize) -> T::Vector<S> {
        T::Vector::from_slice(simd, &self.0[part * T::Vector::<S>::LEN..][..T::Vector::<S>::LEN])
    }

    /// Replaces one of those vectors.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, part: usize, vector: T::Vector<S>) {
        vector.store_slice(&mut self.0[part * T::Vector::<S>::LEN..][..T::Vector::<S>::LEN]);
    }
}

impl<T> Index<usize> for Lanes<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, lane: usize) -> &T {
        &self.0[lane]
    }
}

impl<T> IndexMut<usize> for Lanes<T> {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut T {
        &mut self.0[lane]
    }
}
