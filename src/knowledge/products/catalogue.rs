//! The products that this run knows: the user's, then the built-in ones.

use std::cmp::Reverse;
use std::sync::{LazyLock, OnceLock};

use foldhash::HashMap;

use super::error_text::ErrorText;
use super::hints::{ProductHint, Role};
use super::product::{Compiled, Product};

const COMPILED: &[Compiled] = include!(concat!(env!("OUT_DIR"), "/products.rs"));

static BUILT_IN: LazyLock<Vec<Product>> = LazyLock::new(|| COMPILED.iter().map(Product::built_in).collect());
static ADDED: OnceLock<Vec<Product>> = OnceLock::new();

/// Adds the user's products. Like the built-in ones they hold for the whole run, so this comes before any reading.
pub(crate) fn add(products: Vec<Product>) -> Result<(), String> {
    for (index, product) in products.iter().enumerate() {
        let is_earlier = |name: &str| BUILT_IN.iter().chain(&products[..index]).any(|other| other.name == name);
        if is_earlier(&product.name) {
            return Err(format!("there is already a product called {}; name it in `built_on` instead", product.name));
        }
        if let Some(base) = product.built_on.as_deref().filter(|base| !is_earlier(base)) {
            return Err(format!("{} is built on {base}, but no product before it has that name", product.name));
        }
    }
    ADDED.set(products).map_err(|_| "products can be added only once".into())
}

pub(crate) fn all() -> impl Iterator<Item = &'static Product> {
    ADDED.get().into_iter().flatten().chain(BUILT_IN.iter())
}

pub(crate) fn named(name: &str) -> Option<&'static Product> {
    all().find(|product| product.name == name)
}

/// A product's entry for a code that its API gave.
pub(crate) fn error_with_code(product: &str, code: &str) -> Option<&'static ErrorText> {
    named(product)?.errors().iter().find(|error| error.code.as_deref() == Some(code))
}

/// The products that a user may mean by `name`: the one with that name, or else those with that word in theirs.
pub(crate) fn called(name: &str) -> impl Iterator<Item = &'static Product> {
    let bare = |text: &str| text.to_lowercase().replace([' ', '-', '_'], "");
    let is_exact = move |product: &Product| bare(&product.name) == bare(name);
    let has_word = |product: &Product| product.name.split([' ', '.', '/']).any(|word| word.eq_ignore_ascii_case(name));
    let any_exact = all().any(is_exact);
    all().filter(move |product| if any_exact { is_exact(product) } else { has_word(product) })
}

/// The product, then what it is built on, and so on.
pub(crate) fn lineage(product: &'static Product) -> impl Iterator<Item = &'static Product> {
    std::iter::successors(Some(product), |product| named(product.built_on.as_deref()?))
}

/// Remembers what each sign showed, since the logins of a log have the same few.
#[derive(Default)]
pub(crate) struct ProductDetector {
    shown: HashMap<(Role, ProductHint), Option<&'static Product>>,
}

impl ProductDetector {
    /// The product that a party's signs show. Where they point to unrelated products, none is sure.
    pub(crate) fn product(&mut self, role: Role, hints: Vec<ProductHint>) -> Option<&'static Product> {
        let shown =
            |hint: ProductHint| *self.shown.entry((role, hint)).or_insert_with_key(|(_, hint)| closest(role, hint));
        most_derived(&hints.into_iter().filter_map(shown).collect::<Vec<_>>())
    }
}

fn closest(role: Role, hint: &ProductHint) -> Option<&'static Product> {
    let fits = all().filter_map(|product| Some((product.hints(role)?.fit(hint)?, product)));
    fits.min_by_key(|(spelled, _)| Reverse(*spelled)).map(|(_, product)| product)
}

/// The one of `products` that is built on all the others.
pub(crate) fn most_derived(products: &[&'static Product]) -> Option<&'static Product> {
    products.iter().copied().find(|product| products.iter().all(|other| derives(product, other)))
}

pub(crate) fn derives(product: &'static Product, base: &Product) -> bool {
    lineage(product).any(|ancestor| ancestor.name == base.name)
}
