//! Lists of processors and devices in which each entry keeps its fields in a file of its own.

use serde::Deserializer;
use serde::de::{VariantAccess, Visitor};

/// Defines `$name`, which reads `Kind(field: …)` into the struct that the table gives for `Kind`.
/// Serde's own enums would need every kind's fields in one place.
#[macro_export]
macro_rules! catalogue {
    ($(#[$doc:meta])* $name:ident of $spec:path { $($kind:ident => $fields:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone)]
        pub struct $name {
            pub kind: &'static str,
            spec: std::sync::Arc<dyn $spec>,
        }

        impl std::ops::Deref for $name {
            type Target = dyn $spec;

            fn deref(&self) -> &Self::Target {
                &*self.spec
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                use serde::de::{EnumAccess, Visitor};
                use $crate::catalogue::VariantFields;

                #[derive(serde::Deserialize)]
                #[serde(variant_identifier)]
                enum Kind { $($kind),* }

                struct AnyKind;

                impl<'de> Visitor<'de> for AnyKind {
                    type Value = $name;

                    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                        f.write_str(concat!("one of" $(, " ", stringify!($kind))*))
                    }

                    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<$name, A::Error> {
                        let (kind, fields) = data.variant()?;
                        Ok(match kind {
                            $(Kind::$kind => {
                                let spec: $fields = serde::Deserialize::deserialize(VariantFields(fields))?;
                                $name { kind: stringify!($kind), spec: std::sync::Arc::new(spec) }
                            })*
                        })
                    }
                }

                from.deserialize_enum(stringify!($name), &[$(stringify!($kind)),*], AnyKind)
            }
        }
    };
}

/// Offers what follows a variant's name as a struct, or as a unit struct if nothing does.
pub struct VariantFields<A>(pub A);

impl<'de, A: VariantAccess<'de>> Deserializer<'de> for VariantFields<A> {
    type Error = A::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, A::Error> {
        self.0.unit_variant().and_then(|()| visitor.visit_unit())
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        self.0.struct_variant(fields, visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}
