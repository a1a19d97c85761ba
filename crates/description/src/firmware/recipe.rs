//! The `recipe.ron` files, which say what each piece of firmware is compiled from.

use crate::embedded;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::source::Source;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// Groups that lie deeper than this name each other in a ring.
const DEEPEST_GROUP: usize = 16;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Recipe {
    processor: String,
    assemblers: BTreeMap<String, Assembler>,
    groups: BTreeMap<String, Vec<String>>,
    builds: Vec<Build>,
    completions: Vec<Completion>,
}

/// What we put around a surviving source whose other part is lost.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Completion {
    pub when: Sign,
    before: Vec<String>,
    after: Vec<String>,
    #[serde(skip)]
    processor: String,
}

/// How the sources that need a completion are known.
#[derive(Deserialize)]
pub enum Sign {
    /// The first one's first words, comments aside.
    BeginsWith(String),
    /// They use this mnemonic, but start no target and define no assembler.
    BareCodeWith(String),
}

impl Sign {
    pub fn is_in(&self, sources: &[Source]) -> bool {
        let have = |wanted: &str| {
            sources.iter().any(|source| {
                let mut scanner = source.scanner();
                std::iter::from_fn(|| scanner.word().ok()?).any(|word| word.text == wanted)
            })
        };
        match self {
            Self::BeginsWith(start) => {
                sources.first().is_some_and(|first| first.begins_with(start))
            }
            Self::BareCodeWith(mnemonic) => {
                have(mnemonic) && !["X>>", ":n", "read"].into_iter().any(have)
            }
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Assembler {
    sources: Vec<String>,
    /// Names that an English system has no use for.
    #[serde(default)]
    german: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
pub enum Product {
    System(String),
    Loader,
    Primitives,
    PrimitivesInRam,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Build {
    makes: Product,
    /// Kinds of device, as a machine file names them.
    #[serde(default)]
    pub needs: Vec<String>,
    /// It does not depend on the board, and is given none of its constants.
    #[serde(default)]
    pub portable: bool,
    /// Where a ROM's code goes, if not at the ROM's start.
    pub at: Option<u32>,
    sources: Vec<String>,
    #[serde(skip)]
    processor: String,
}

/// A source's name and text.
pub type Text = (String, String);

/// Whether the board has the fact of this name; `None` takes the items for both cases.
pub type Knows<'a> = &'a dyn Fn(&str) -> Option<bool>;

/// An item may begin with `if FACT: ` or `unless FACT: `.
fn if_wanted<'a>(item: &'a str, knows: Knows) -> Option<&'a str> {
    let (wanted, rest) = match item.split_once(' ') {
        Some((word @ ("if" | "unless"), rest)) => (word == "if", rest),
        _ => return Some(item),
    };
    let (fact, item) = rest.split_once(": ")?;
    knows(fact).is_none_or(|known| known == wanted).then_some(item)
}

/// All the recipes together. They share one set of names for groups and assemblers.
pub struct Recipes(Recipe);

pub fn recipes() -> Result<&'static Recipes> {
    static RECIPES: LazyLock<Result<Recipes>> = LazyLock::new(Recipes::read);
    RECIPES.as_ref().map_err(Clone::clone)
}

impl Recipes {
    fn read() -> Result<Self> {
        let mut all = Recipe::default();
        for file in embedded::in_each_firmware_folder("recipe.ron") {
            let Recipe { processor, assemblers, groups, builds, completions } = file.parse()?;
            all.assemblers.extend(assemblers);
            all.groups.extend(groups);
            let owned = |build| Build { processor: processor.clone(), ..build };
            all.builds.extend(builds.into_iter().map(owned));
            let owned = |completion| Completion { processor: processor.clone(), ..completion };
            all.completions.extend(completions.into_iter().map(owned));
        }
        Ok(Self(all))
    }

    /// A system is found by its name alone, and a ROM by its processor.
    pub fn find(&self, product: &Product, processor: &str) -> Option<&Build> {
        let suits = |build: &&Build| {
            build.makes == *product
                && (matches!(product, Product::System(_)) || build.processor == processor)
        };
        self.0.builds.iter().find(suits)
    }

    /// `knows` says whether the board has a fact, on which an item may depend.
    pub fn sources(&self, build: &Build, knows: Knows) -> Result<Vec<Text>> {
        self.expand(&build.sources, &build.processor, knows, 0)
    }

    pub fn completions(&self) -> &[Completion] {
        &self.0.completions
    }

    /// What goes before the surviving sources, and what after.
    pub fn around(&self, completion: &Completion) -> Result<[Vec<Text>; 2]> {
        let expand = |items| self.expand(items, &completion.processor, &|_| Some(false), 0);
        Ok([expand(&completion.before)?, expand(&completion.after)?])
    }

    /// The assembler of this name, as a guest loads it.
    pub fn assembler(&self, name: &str, english: bool) -> Option<Result<Vec<Text>>> {
        let Assembler { sources, german } = self.0.assemblers.get(name)?;
        let items = [sources.as_slice(), if english { &[] } else { german }].concat();
        Some(self.expand(&items, "", &|_| Some(false), 0))
    }

    /// The sources of every build, completion and assembler.
    pub fn all_sources(&self) -> impl Iterator<Item = Text> {
        let builds = self.0.builds.iter().flat_map(|build| self.sources(build, &|_| None));
        let completions = self.0.completions.iter().flat_map(|known| self.around(known));
        let assemblers = self.0.assemblers.keys().filter_map(|name| self.assembler(name, false));
        assemblers.flatten().chain(builds).chain(completions.flatten()).flatten()
    }

    fn expand(
        &self,
        items: &[String],
        processor: &str,
        knows: Knows,
        depth: usize,
    ) -> Result<Vec<Text>> {
        let mut texts = Vec::new();
        for item in items.iter().filter_map(|item| if_wanted(item, knows)) {
            let missing =
                || Error::not_found(item, "a recipe names this, but the firmware lacks it");
            match item.strip_prefix('@') {
                Some("assembler") => {
                    texts.extend(self.assembler(processor, false).ok_or_else(missing)??);
                }
                Some(name) => {
                    let group = self.0.groups.get(name).filter(|_| depth < DEEPEST_GROUP);
                    let group = group.ok_or_else(missing)?;
                    texts.extend(self.expand(group, processor, knows, depth + 1)?);
                }
                None if item.contains(' ') => {
                    texts.push((format!("the recipe's {item:?}"), item.to_owned()));
                }
                None => {
                    let text = embedded::firmware_text(item).ok_or_else(missing)?;
                    texts.push((format!("firmware/{item}"), text.to_owned()));
                }
            }
        }
        Ok(texts)
    }
}
