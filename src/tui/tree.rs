//! The element tree as a flat list of rows: what is folded, what is marked, what matches.

use std::collections::HashMap;

use super::action::{Action, Direction};
use super::list::Cursor;
use super::search::{bulk_matcher, matches};
use crate::analysis::Analysis;
use crate::rules::Severity;
use crate::xml::{Attribute, Document, Node, NodeId, Spot};

/// A document up to this size has its matches counted, and can be unfolded all at once.
const SMALL: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) spot: Spot,
    pub(super) depth: usize,
}

#[derive(Default)]
pub(super) struct Tree {
    /// In document order.
    pub(super) rows: Vec<Row>,
    pub(super) cursor: Cursor,
    /// Where the user chose otherwise than the default.
    open: HashMap<NodeId, bool>,
    /// The worst finding at each place, and at or inside each element.
    marks: HashMap<Spot, Severity>,
    inner_marks: HashMap<NodeId, Severity>,
    with_declarations: bool,
}

/// Machinery and long lists start folded; their rows show a summary.
fn starts_open(node: Node) -> bool {
    const FOLDED: [&str; 11] = [
        "Signature",
        "EncryptedData",
        "EncryptedKey",
        "KeyDescriptor",
        "Attribute",
        "Status",
        "AuthnContext",
        "Header",
        "Organization",
        "ContactPerson",
        "Obligation",
    ];
    let is_root = node.ancestors().next().is_none();
    let in_aggregate = node.name() == "EntityDescriptor" && !is_root;
    let has_windows = matches!(node.name(), "SubjectConfirmationData" | "NameIDPolicy" | "Conditions");
    is_root || has_windows || node.elements().next().is_some() && !in_aggregate && !FOLDED.contains(&node.name())
}

impl Tree {
    pub(super) fn refresh(&mut self, analysis: &Analysis, message: usize, everything: bool) {
        let selected = self.selected();
        self.with_declarations = everything;
        (self.marks, self.inner_marks, self.rows) = Default::default();
        let Some(own) = analysis.flow.messages.get(message) else { return };
        for finding in analysis
            .findings
            .iter()
            .filter(|finding| finding.message == Some(message) && (everything || !finding.quiet))
        {
            let spot = finding.spot.unwrap_or(own.root().spot());
            let worsen = |mark: &mut Severity| *mark = finding.severity.min(*mark);
            worsen(self.marks.entry(spot).or_insert(finding.severity));
            let node = own.document.node(spot.node);
            node.ancestors()
                .chain([node])
                .for_each(|outer| worsen(self.inner_marks.entry(outer.id).or_insert(finding.severity)));
        }
        self.rebuild(&own.document, selected.unwrap_or_default());
    }

    fn rebuild(&mut self, document: &Document, selected: Spot) {
        self.rows.clear();
        document.top().elements().for_each(|root| self.add(root, 0));
        self.cursor.at = self.rows.partition_point(|row| row.spot <= selected).saturating_sub(1);
    }

    fn add(&mut self, node: Node, depth: usize) {
        self.rows.push(Row { spot: node.spot(), depth });
        if self.is_open(node) {
            let attributes: Vec<Row> =
                self.attributes(node).map(|attribute| Row { spot: attribute.spot(), depth: depth + 1 }).collect();
            self.rows.extend(attributes);
            node.elements().for_each(|child| self.add(child, depth + 1));
        }
    }

    fn attributes<'a>(&self, node: Node<'a>) -> impl Iterator<Item = Attribute<'a>> {
        node.all_attributes().filter(|own| {
            own.declared_prefix().is_none() || self.with_declarations || self.marks.contains_key(&own.spot())
        })
    }

    pub(super) fn can_fold(&self, node: Node) -> bool {
        node.elements().next().is_some() || self.attributes(node).next().is_some()
    }

    pub(super) fn is_open(&self, node: Node) -> bool {
        self.open.get(&node.id).copied().unwrap_or_else(|| starts_open(node))
    }

    pub(super) fn selected(&self) -> Option<Spot> {
        self.rows.get(self.cursor.at).map(|row| row.spot)
    }

    /// A folded element takes on the worst mark inside it.
    pub(super) fn mark(&self, node: Node, spot: Spot) -> Option<Severity> {
        if spot.attribute.is_none() && !self.is_open(node) {
            self.inner_marks.get(&node.id)
        } else {
            self.marks.get(&spot)
        }
        .copied()
    }

    pub(super) fn reveal(&mut self, document: &Document, spot: Spot) {
        let node = document.node(spot.node);
        let closed: Vec<Node> =
            node.ancestors().chain(spot.attribute.map(|_| node)).filter(|outer| !self.is_open(*outer)).collect();
        self.open.extend(closed.iter().map(|outer| (outer.id, true)));
        // Only the outermost one has a row, and the rows around it stay as they are.
        if let Some(&outermost) = closed.iter().min_by_key(|outer| outer.id)
            && let Ok(at) = self.rows.binary_search_by_key(&outermost.spot(), |row| row.spot)
        {
            let after = self.rows.split_off(at);
            self.add(outermost, after[0].depth);
            self.rows.extend(after.into_iter().skip(1));
        }
        self.cursor.at = self.rows.partition_point(|row| row.spot <= spot).saturating_sub(1);
    }

    pub(super) fn reveal_worst(&mut self, analysis: &Analysis, message: usize) {
        if let Some((_, spot)) = self
            .marks
            .iter()
            .map(|(spot, severity)| (*severity, *spot))
            .filter(|(severity, _)| *severity == Severity::Error)
            .min()
        {
            self.reveal(&analysis.flow.messages[message].document, spot);
        }
    }

    pub(super) fn fold(&mut self, document: &Document, action: Action) {
        let Some(mut spot) = self.selected() else { return };
        let node = document.node(spot.node);
        let (foldable, open) = (spot.attribute.is_none() && self.can_fold(node), self.is_open(node));
        match action {
            Action::Fold if spot.attribute.is_some() => spot = node.spot(),
            Action::Fold if !(foldable && open) => spot = node.ancestors().next().unwrap_or(node).spot(),
            Action::Unfold if foldable && open => return self.cursor.at += 1,
            Action::FoldAll | Action::UnfoldAll => {
                spot = node.spot();
                if node.span().len() <= SMALL {
                    self.open.extend(node.descendants().map(|inner| (inner.id, action == Action::UnfoldAll)));
                }
                self.open.insert(node.id, action == Action::UnfoldAll);
            }
            _ if foldable => drop(self.open.insert(node.id, !open)),
            _ => {}
        }
        self.rebuild(document, spot);
    }

    /// Moves to the next match, folded or not, and says which it is.
    pub(super) fn find(&mut self, document: &Document, query: &str, direction: Direction) -> Option<String> {
        let here = self.selected()?;
        let hits = |scope: Node<'_>| -> Vec<Spot> {
            let in_element = |node: Node| {
                let own = (matches(node.name(), query) || matches(&node.text(), query)).then(|| node.spot());
                let attributes = self
                    .attributes(node)
                    .filter(|own| matches(own.qualified_name(), query) || matches(own.text(), query));
                own.into_iter().chain(attributes.map(Attribute::spot)).collect::<Vec<_>>()
            };
            scope.descendants().flat_map(in_element).collect()
        };
        let pick = |hits: &[Spot]| match direction {
            Direction::Forward => hits.iter().position(|hit| *hit > here),
            Direction::Back => hits.iter().rposition(|hit| *hit < here),
        };
        let (spot, position) = if document.all_text().len() <= SMALL {
            let all = hits(document.top());
            let index = pick(&all).or(if direction == Direction::Forward {
                all.first().map(|_| 0)
            } else {
                all.len().checked_sub(1)
            })?;
            (all[index], format!("{} of {}", index + 1, all.len()))
        } else {
            // In an aggregate, each entity's source says quickly whether to look inside.
            let mut parts: Vec<Node> = document.top().elements().flat_map(Node::elements).collect();
            let start = parts.partition_point(|part| part.id <= here.node).saturating_sub(1);
            parts.rotate_left(start);
            if direction == Direction::Back {
                parts.get_mut(1..)?.reverse();
            }
            let mentions = bulk_matcher(query);
            let first_in = |(index, part): (usize, &Node)| {
                let own = if mentions(part.source()) { hits(*part) } else { Vec::new() };
                let edge = if direction == Direction::Forward { own.first() } else { own.last() };
                if index == 0 { pick(&own).map(|at| own[at]) } else { edge.copied() }
            };
            (parts.iter().chain(parts.first()).enumerate().find_map(first_in)?, String::new())
        };
        self.reveal(document, spot);
        Some(position)
    }
}
