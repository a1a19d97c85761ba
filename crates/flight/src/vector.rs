//! Vectors in space, and frames of reference.

use std::ops::{Add, Mul, Neg, Sub};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Vector {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl Vector {
    pub const Z: Self = Self::new(0.0, 0.0, 1.0);

    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    /// The unit vector at a longitude and latitude, in degrees.
    pub fn towards(lon: f64, lat: f64) -> Self {
        let ((y, x), (z, flat)) = (sin_cos(lon), sin_cos(lat));
        Self::new(x * flat, y * flat, z)
    }

    /// Degrees from 0 to 360.
    pub fn lon(self) -> f64 {
        libm::atan2(self.y, self.x).to_degrees().rem_euclid(360.0)
    }

    /// Degrees from -90 to 90.
    pub fn lat(self) -> f64 {
        libm::atan2(self.z, libm::hypot(self.x, self.y)).to_degrees()
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    pub fn cross(self, Self { x, y, z }: Self) -> Self {
        Self::new(self.y * z - self.z * y, self.z * x - self.x * z, self.x * y - self.y * x)
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// A vector with no length stays as it is.
    pub fn unit(self) -> Self {
        let length = self.length();
        if length > 0.0 { self * (1.0 / length) } else { self }
    }

    pub fn degrees_to(self, other: Self) -> f64 {
        libm::atan2(self.cross(other).length(), self.dot(other)).to_degrees()
    }
}

pub(crate) fn sin_cos(degrees: f64) -> (f64, f64) {
    libm::sincos(degrees.to_radians())
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Neg for Vector {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Sub for Vector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor, self.z * factor)
    }
}

/// Three axes at right angles, as seen in an outer frame.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame([Vector; 3]);

impl Frame {
    /// Its z is the unit vector `pole`, and its x lies under `meridian`.
    pub fn about(pole: Vector, meridian: Vector) -> Self {
        let y = pole.cross(meridian).unit();
        Self([y.cross(pole), y, pole])
    }

    pub fn inward(&self, outer: Vector) -> Vector {
        let [x, y, z] = self.0.map(|axis| axis.dot(outer));
        Vector::new(x, y, z)
    }

    pub fn outward(&self, inner: Vector) -> Vector {
        self.0[0] * inner.x + self.0[1] * inner.y + self.0[2] * inner.z
    }
}
