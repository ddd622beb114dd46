//! What metadata says of each entity: its keys, endpoints and requirements.

use std::collections::HashMap;
use std::sync::Arc;

use jiff::Timestamp;

use super::key_info::{KeyText, keys_in};
use super::{adobe, is_true, time_of};
use crate::base::limits::Limit;
use crate::xml::{Document, Node};

#[derive(Clone, Debug, Default)]
pub(crate) struct Metadata {
    entities: Vec<Arc<Entity>>,
    by_id: HashMap<String, usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entity {
    pub(crate) id: String,
    /// The earliest of its own and its groups'.
    pub(crate) valid_until: Option<Timestamp>,
    pub(crate) signing_keys: Vec<KeyText>,
    pub(crate) idp: Option<Role>,
    pub(crate) sp: Option<Role>,
}

#[derive(Clone, Debug)]
pub(crate) struct Role {
    /// SingleSignOnService for an IdP; AssertionConsumerService, the default first, for an SP.
    pub(crate) login: Vec<Endpoint>,
    pub(crate) logout: Vec<Endpoint>,
    /// WantAuthnRequestsSigned for an IdP; AuthnRequestsSigned for an SP.
    pub(crate) signed_requests: bool,
    pub(crate) signed_assertions: bool,
    pub(crate) encryption_keys: Vec<KeyText>,
    /// The index and required attribute names of each AttributeConsumingService, the default first.
    pub(crate) services: Vec<(String, Vec<String>)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Endpoint {
    pub(crate) binding: String,
    pub(crate) location: String,
    pub(crate) response_location: Option<String>,
    pub(crate) index: Option<String>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum MetadataError {
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error("the metadata is not well-formed at line {line}, column {column}: {fault}")]
    Malformed { line: usize, column: usize, fault: String },
    #[error("it holds no EntityDescriptor with an entityID")]
    NoEntity,
}

impl Metadata {
    /// Broken metadata is refused: trust should not rest on a guess at what it meant.
    pub(crate) fn add(&mut self, xml: Arc<str>) -> Result<(), MetadataError> {
        let document = Document::parse(xml)?;
        if let Some(fault) = document.breaks.first() {
            let (line, column) = document.position(fault.offset);
            return Err(MetadataError::Malformed { line, column, fault: fault.text.clone() });
        }
        let entities: Vec<Entity> = document.top().find_all("EntityDescriptor").filter_map(Entity::read).collect();
        if entities.is_empty() {
            return Err(MetadataError::NoEntity);
        }
        for entity in entities {
            match self.by_id.get(&entity.id) {
                Some(&index) => Arc::make_mut(&mut self.entities[index]).merge(entity),
                None => {
                    self.by_id.insert(entity.id.clone(), self.entities.len());
                    self.entities.push(Arc::new(entity));
                }
            }
        }
        Ok(())
    }

    pub(crate) fn entity(&self, id: &str) -> Option<&Entity> {
        let index = self.by_id.get(id).or_else(|| self.by_id.get(adobe::split_issuer(id).0))?;
        Some(&self.entities[*index])
    }

    pub(crate) fn entities(&self) -> impl Iterator<Item = &Entity> {
        self.entities.iter().map(Arc::as_ref)
    }
}

impl Entity {
    fn read(node: Node) -> Option<Self> {
        let descriptors = node.elements().flat_map(|role| role.children("KeyDescriptor"));
        let mut signing_keys: Vec<KeyText> =
            descriptors.filter(|key| key.get("use") != Some("encryption")).flat_map(keys_in).collect();
        signing_keys.dedup();
        let dated = node.elements().chain([node]).chain(node.ancestors());
        Some(Self {
            id: node.get("entityID")?.to_owned(),
            valid_until: dated.filter_map(|node| time_of(node, "validUntil")).min(),
            signing_keys,
            idp: node
                .child("IDPSSODescriptor")
                .map(|role| Role::read(role, "SingleSignOnService", "WantAuthnRequestsSigned")),
            sp: node
                .child("SPSSODescriptor")
                .map(|role| Role::read(role, "AssertionConsumerService", "AuthnRequestsSigned")),
        })
    }

    /// The same entity from a second file: both sets of keys count, and the later file's roles.
    fn merge(&mut self, later: Self) {
        let new_keys: Vec<KeyText> =
            later.signing_keys.into_iter().filter(|key| !self.signing_keys.contains(key)).collect();
        self.signing_keys.extend(new_keys);
        self.valid_until = later.valid_until;
        self.idp = later.idp.or(self.idp.take());
        self.sp = later.sp.or(self.sp.take());
    }
}

impl Role {
    fn read(role: Node, login_service: &str, signed_requests: &str) -> Self {
        let default_first = |name: &str| {
            let mut nodes: Vec<Node> = role.elements().filter(|node| node.name() == name).collect();
            nodes.sort_by_key(|node| (!is_true(node.get("isDefault")), node.get("isDefault").is_some()));
            nodes.into_iter()
        };
        let endpoint = |node: Node| Endpoint {
            binding: node.get("Binding").unwrap_or_default().to_owned(),
            location: node.get("Location").unwrap_or_default().to_owned(),
            response_location: node.get("ResponseLocation").map(String::from),
            index: node.get("index").map(String::from),
        };
        let service = |node: Node| {
            let required = node.children("RequestedAttribute").filter(|attribute| is_true(attribute.get("isRequired")));
            let names = required.filter_map(|attribute| attribute.get("Name")).map(String::from).collect();
            (node.get("index").unwrap_or_default().to_owned(), names)
        };
        Self {
            login: default_first(login_service).map(endpoint).collect(),
            logout: role.children("SingleLogoutService").map(endpoint).collect(),
            signed_requests: is_true(role.get(signed_requests)),
            signed_assertions: is_true(role.get("WantAssertionsSigned")),
            encryption_keys: Vec::from_iter(
                role.children("KeyDescriptor").filter(|key| key.get("use") != Some("signing")).flat_map(keys_in),
            ),
            services: default_first("AttributeConsumingService").map(service).collect(),
        }
    }
}
