//! Enumerations that users choose from.

/// One of a few values. A menu that can be automated stores an index, so none is ever added or moved.
pub trait Choice: Copy + PartialEq + Send + Sync + 'static {
    /// Every value, in the order of the menu.
    const VALUES: &[Self];
    /// How each is spelt in commands, files and projects.
    const NAMES: &[&str];
    /// What a menu shows for each.
    const LABELS: &[&str];
    /// A sentence on each, which may be empty.
    const HELP: &[&str];
}

/// Declares a [`Choice`], with `Variant = "name" "Label"` for each value. The first is the default, and a
/// value's doc comment is its help.
macro_rules! choice {
    ($(#[$meta:meta])* pub enum $choice:ident {
        $($(#[doc = $help:literal])* $value:ident = $name:literal $label:literal,)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $choice {
            $($(#[doc = $help])* $value,)+
        }

        impl $choice {
            /// Every value, in the order of the menu.
            pub const ALL: &[Self] = &[$(Self::$value),+];

            /// Its spelling in commands, files and projects.
            pub const fn name(self) -> &'static str {
                <Self as $crate::catalog::Choice>::NAMES[self as usize]
            }

            /// What a menu shows.
            pub const fn label(self) -> &'static str {
                <Self as $crate::catalog::Choice>::LABELS[self as usize]
            }

            /// The value with this [`name`](Self::name), in any letter case.
            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|value| value.name().eq_ignore_ascii_case(name))
            }
        }

        impl Default for $choice {
            fn default() -> Self {
                Self::ALL[0]
            }
        }

        impl $crate::catalog::Choice for $choice {
            const VALUES: &[Self] = Self::ALL;
            const NAMES: &[&str] = &[$($name),+];
            const LABELS: &[&str] = &[$($label),+];
            const HELP: &[&str] = &[$(concat!($($help),*).trim_ascii()),+];
        }
    };
}
pub(crate) use choice;
