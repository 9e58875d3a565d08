//! Eight numbers that move together: one per cell of a pack.
//!
//! Kernels written in `Lane`s carry `#[multiversion]`, which compiles them once per instruction set and picks
//! one at run time, so one binary uses AVX-512 or AVX2 where a node has them. Nothing here fuses a product
//! with a sum, so every variant rounds alike.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

pub const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Lane(pub [f64; LANES]);

impl Lane {
    pub const ZERO: Self = Self([0.0; LANES]);
    pub const ONE: Self = Self([1.0; LANES]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.zip(self, |x, _| x.sqrt())
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        Self::ONE / self
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.zip(self, |x, _| x.abs())
    }

    #[inline(always)]
    pub fn copysign(self, sign: Self) -> Self {
        self.zip(sign, f64::copysign)
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        self.0.into_iter().fold(f64::NEG_INFINITY, f64::max)
    }
}

#[inline(always)]
pub fn dot(a: &[Lane], b: &[Lane]) -> Lane {
    let mut sum = Lane::ZERO;
    for (&a, &b) in a.iter().zip(b) {
        sum += a * b;
    }
    sum
}

/// For the body of a loop over lanes. With AVX-512 the compiler may otherwise vectorise it across its turns, which
/// makes a gather of every load.
#[inline(always)]
pub fn keep_turns_apart() {
    std::hint::black_box(());
}

/// Asks for the cache line at an address, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address, and every x86-64 processor has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Asks for the lanes that lie `ahead` places after these, which a sweep will soon reach.
#[inline(always)]
pub fn prefetch_ahead(lanes: &[Lane], ahead: usize) {
    lanes.iter().for_each(|lane| prefetch(std::ptr::from_ref(lane).wrapping_add(ahead)));
}

macro_rules! operator {
    ($name:ident $method:ident $symbol:tt $(, $assign:ident $assign_method:ident)?) => {
        impl $name for Lane {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, |a, b| a $symbol b)
            }
        }
        impl $name<f64> for Lane {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self $symbol Self::splat(other)
            }
        }
        $(impl $assign for Lane {
            #[inline(always)]
            fn $assign_method(&mut self, other: Self) {
                *self = self.zip(other, |a, b| a $symbol b);
            }
        })?
    };
}
operator!(Add add +, AddAssign add_assign);
operator!(Sub sub -, SubAssign sub_assign);
operator!(Mul mul *, MulAssign mul_assign);
operator!(Div div /);

impl Neg for Lane {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.zip(self, |x, _| -x)
    }
}
