//! Merges the files and expands the instances, so that each name is declared in a scope.

mod lookup;

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::programs::Functions;
use super::refusal::{Result, refuse};
use super::sorts::{ShapeId, Store, Value};
use super::syntax::{self, Component, Declaration, Expression, File, Name, Parameter, Referent, Type};
use crate::design::{Design, MachineId, Network, OutOfRange, caps};
use crate::model::{Direction, EventId, Place, Stage, State, brief};
use crate::search::Limits;

pub type ScopeId = usize;
const ROOT: ScopeId = 0;
/// The least that a unit of [`Model::spend`] takes.
const BYTES_PER_ITEM: usize = 16;

/// Numbers index the lists of [`Model`].
#[derive(Clone, Copy)]
pub enum Symbol<'a> {
    Component(ScopeId),
    Definition(&'a [Parameter], &'a Component, ScopeId),
    /// A parameter's argument, and the scope in which that was written.
    Argument(Referent, &'a Expression, ScopeId),
    Type(&'a Type, ScopeId),
    Enum(usize),
    Literal(usize, usize),
    Event(usize),
    Location(MachineId, usize),
    Variable(usize),
    Value(usize),
    Function(usize),
}

/// The top level, a group, an automaton or an instance.
#[derive(Default)]
pub struct Scope<'a> {
    /// Absolute; empty at the top.
    pub name: String,
    /// Where a name is looked up next. For an instance, that is around its definition.
    outer: Option<ScopeId>,
    /// Where it was declared or instantiated.
    owner: Option<ScopeId>,
    /// What an instance is one of.
    definition: Option<&'a Component>,
    is_group: bool,
    symbols: FxHashMap<&'a str, (Symbol<'a>, &'a Place)>,
    pub declarations: Vec<&'a Declaration>,
    pub automaton: Option<(MachineId, &'a syntax::Automaton)>,
}

pub struct Event<'a> {
    pub name: String,
    pub place: &'a Place,
    pub direction: Option<Direction>,
    /// The type of a channel.
    pub carries: Option<(&'a Type, ScopeId)>,
    /// Once something uses it.
    pub id: Option<EventId>,
}

pub struct Variable<'a> {
    pub name: &'a Name,
    pub scope: ScopeId,
    pub declared: &'a Type,
    /// `None` for an input variable.
    pub start: Option<&'a syntax::Start>,
    /// Once its type is worked out: its parts as variables of the network, or why it cannot be read.
    pub made: Option<Result<(Value, ShapeId)>>,
    pub is_read_outside: bool,
}

/// A constant, an algebraic variable or an algebraic parameter.
pub struct Named<'a> {
    pub name: &'a Name,
    pub scope: ScopeId,
    pub declared: &'a Type,
    /// `None` leaves it to equations in locations.
    pub expression: Option<(&'a Expression, ScopeId)>,
    /// Once it is worked out: the value, or why it cannot be read.
    pub value: Option<Result<Value>>,
    pub in_progress: bool,
    pub is_read_outside: bool,
}

pub struct Model<'a> {
    pub scopes: Vec<Scope<'a>>,
    pub events: Vec<Event<'a>>,
    pub variables: Vec<Variable<'a>>,
    pub values: Vec<Named<'a>>,
    /// The literals of each. As in CIF, enumerations with the same literals are one type.
    pub enums: IndexSet<Vec<&'a str>>,
    pub functions: Functions<'a>,
    pub store: Store<'a>,
    pub bounds: Bounds,
    pub network: Network,
    pub design: Design,
    /// Of names that are being followed and expressions that are being translated.
    pub depth: usize,
    /// The values that are being worked out, each for the one before it.
    pub open_values: Vec<usize>,
    /// What is left of [`caps::CIF_ITEMS`].
    allowance: usize,
    limits: &'a Limits,
    /// Instances not yet expanded: their scope, definition and arguments.
    waiting: VecDeque<(ScopeId, &'a Name, &'a [Expression])>,
}

impl<'a> Model<'a> {
    pub fn declare(files: &'a [File], limits: &'a Limits) -> Result<Self> {
        let mut model = Self {
            scopes: vec![Scope::default()],
            events: Vec::new(),
            variables: Vec::new(),
            values: Vec::new(),
            enums: IndexSet::new(),
            functions: Functions::default(),
            store: Store::default(),
            bounds: Bounds::default(),
            network: Network::new(OutOfRange::Fault),
            design: Design::default(),
            depth: 0,
            open_values: Vec::new(),
            allowance: caps::CIF_ITEMS,
            limits,
            waiting: VecDeque::new(),
        };
        for file in files {
            let mut scope = ROOT;
            if let Some(Name { text, place }) = &file.namespace {
                for part in text.split('.') {
                    scope = model.group(scope, part, place)?;
                }
            }
            model.declare_all(scope, &file.declarations)?;
        }
        while let Some((scope, definition, arguments)) = model.waiting.pop_front() {
            model.instantiate(scope, definition, arguments)?;
        }
        Ok(model)
    }

    /// Definitions and channels multiply what a file says.
    pub fn spend(&mut self, items: usize, place: &Place) -> Result<()> {
        let Some(left) = self.allowance.checked_sub(items) else {
            let message =
                format!("with its instances and calls expanded, the model has more than {} parts", caps::CIF_ITEMS);
            return refuse(place, message, "check a part of it");
        };
        self.allowance = left;
        Ok(self.limits.admit((caps::CIF_ITEMS - left) * BYTES_PER_ITEM, Stage::Reading, || Some(place.clone()))?)
    }

    pub fn deeper<T>(&mut self, place: &Place, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= 2 * caps::NESTING {
            let message = "names and expressions refer to one another in a circle, or too deeply";
            return refuse(place, message, "break the circle, or declare each name before its use");
        }
        self.spend(1, place)?;
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    pub fn absolute(&mut self, scope: ScopeId, name: &str, place: &Place) -> Result<String> {
        self.spend((self.scopes[scope].name.len() + name.len()) / 16, place)?;
        Ok(if scope == ROOT { name.to_owned() } else { format!("{}.{name}", self.scopes[scope].name) })
    }

    /// What something without a name is called: its file and line, and the instance that it is in.
    pub fn unnamed(&self, scope: ScopeId, place: &Place) -> String {
        let line = format!("{}:{}", place.file_name(), place.line);
        if self.owners(scope).any(|around| around.definition.is_some()) {
            format!("{line} in {}", self.scopes[scope].name)
        } else {
            line
        }
    }

    fn define(&mut self, scope: ScopeId, name: &'a str, place: &'a Place, symbol: Symbol<'a>) -> Result<()> {
        self.spend(3 + name.len() / 16, place)?;
        match self.scopes[scope].symbols.entry(name) {
            Entry::Occupied(first) => {
                let message = format!("`{}` is declared here and at {}", brief(name), first.get().1);
                refuse(place, message, "rename one of the two")
            }
            Entry::Vacant(free) => {
                free.insert((symbol, place));
                Ok(())
            }
        }
    }

    fn open(&mut self, owner: ScopeId, name: &'a str, place: &'a Place) -> Result<ScopeId> {
        let scope = self.scopes.len();
        if scope > caps::COMPONENTS {
            let message = format!("the model has more than {} groups and automata", caps::COMPONENTS);
            return refuse(place, message, "check a part of it");
        }
        if self.owners(owner).count() > caps::NESTING {
            return refuse(
                place,
                format!("groups and instances nest more than {} deep", caps::NESTING),
                "flatten them",
            );
        }
        self.define(owner, name, place, Symbol::Component(scope))?;
        let name = self.absolute(owner, name, place)?;
        self.scopes.push(Scope { name, outer: Some(owner), owner: Some(owner), ..Scope::default() });
        Ok(scope)
    }

    fn owners(&self, scope: ScopeId) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(&self.scopes[scope]), |scope| scope.owner.map(|owner| &self.scopes[owner]))
    }

    /// Groups of one name in different files are one group.
    fn group(&mut self, owner: ScopeId, name: &'a str, place: &'a Place) -> Result<ScopeId> {
        if let Some(&(Symbol::Component(scope), first)) = self.scopes[owner].symbols.get(name)
            && self.scopes[scope].is_group
            && first.file != place.file
        {
            return Ok(scope);
        }
        let scope = self.open(owner, name, place)?;
        self.scopes[scope].is_group = true;
        Ok(scope)
    }

    fn fill(&mut self, scope: ScopeId, component: &'a Component) -> Result<()> {
        if let Some(automaton) = &component.automaton {
            let mut states = Vec::with_capacity(automaton.locations.len());
            for syntax::Location { name, marked, .. } in &automaton.locations {
                if name.text.is_empty() && automaton.locations.len() > 1 {
                    return refuse(&name.place, "this location has no name, and is not the only one", "name it");
                }
                let shown = if name.text.is_empty() { "*" } else { &name.text };
                states.push(State { marked: marked.is_some(), ..State::new(shown, name.place.line) });
            }
            let (name, place) = (&self.scopes[scope].name, component.name.place.clone());
            let machine = self.network.add_machine(name, place, automaton.role, states);
            self.scopes[scope].automaton = Some((machine, automaton));
            for (index, syntax::Location { name, .. }) in automaton.locations.iter().enumerate() {
                self.define(scope, &name.text, &name.place, Symbol::Location(machine, index))?;
            }
        }
        self.spend(component.declarations.len(), &component.name.place)?;
        self.declare_all(scope, &component.declarations)
    }

    fn declare_all(&mut self, scope: ScopeId, declarations: &'a [Declaration]) -> Result<()> {
        for declaration in declarations {
            self.scopes[scope].declarations.push(declaration);
            if let Declaration::Component(component) = declaration {
                let Name { text, place } = &component.name;
                let open = if component.automaton.is_some() { Self::open } else { Self::group };
                let inner = open(self, scope, text, place)?;
                self.fill(inner, component)?;
            } else {
                for (name, symbol) in self.symbols_of(scope, declaration)? {
                    self.define(scope, &name.text, &name.place, symbol)?;
                }
            }
        }
        Ok(())
    }

    fn symbols_of(&mut self, scope: ScopeId, declaration: &'a Declaration) -> Result<Vec<(&'a Name, Symbol<'a>)>> {
        let mut symbols = Vec::new();
        match declaration {
            Declaration::Definition(parameters, body) => {
                symbols.push((&body.name, Symbol::Definition(parameters, body, scope)));
            }
            Declaration::Instance { name, definition, arguments } => {
                let inner = self.open(scope, &name.text, &name.place)?;
                self.waiting.push_back((inner, definition, arguments));
            }
            Declaration::Function(function) => {
                symbols.push((&function.name, Symbol::Function(self.functions.declared.len())));
                self.functions.declared.push((function, scope, None));
            }
            Declaration::Types(types) => symbols.extend(types.iter().map(|(name, it)| (name, Symbol::Type(it, scope)))),
            Declaration::Enum(name, literals) => {
                let id = self.enums.insert_full(literals.iter().map(|literal| &*literal.text).collect()).0;
                symbols.push((name, Symbol::Enum(id)));
                symbols.extend(literals.iter().enumerate().map(|(index, name)| (name, Symbol::Literal(id, index))));
            }
            Declaration::Events { names, direction, carries } => {
                for local @ Name { text, place } in names {
                    symbols.push((local, Symbol::Event(self.events.len())));
                    let (name, carries) = (self.absolute(scope, text, place)?, carries.as_ref().map(|it| (it, scope)));
                    self.events.push(Event { name, place, direction: *direction, carries, id: None });
                }
            }
            Declaration::Values(declared, values) => {
                for (name, expression) in values {
                    symbols
                        .push((name, self.add_value(name, scope, declared, expression.as_ref().map(|it| (it, scope)))));
                }
            }
            Declaration::Discrete(declared, variables) => {
                symbols.extend(
                    variables.iter().map(|(name, start)| self.add_variable(name, scope, declared, Some(start))),
                );
            }
            Declaration::Input(declared, names) => {
                symbols.extend(names.iter().map(|name| self.add_variable(name, scope, declared, None)));
            }
            _ => {}
        }
        Ok(symbols)
    }

    fn add_variable(
        &mut self,
        name: &'a Name,
        scope: ScopeId,
        declared: &'a Type,
        start: Option<&'a syntax::Start>,
    ) -> (&'a Name, Symbol<'a>) {
        self.variables.push(Variable { name, scope, declared, start, made: None, is_read_outside: false });
        (name, Symbol::Variable(self.variables.len() - 1))
    }

    fn add_value(
        &mut self,
        name: &'a Name,
        scope: ScopeId,
        declared: &'a Type,
        expression: Option<(&'a Expression, ScopeId)>,
    ) -> Symbol<'a> {
        self.values.push(Named {
            name,
            scope,
            declared,
            expression,
            value: None,
            in_progress: false,
            is_read_outside: false,
        });
        Symbol::Value(self.values.len() - 1)
    }

    fn instantiate(
        &mut self,
        scope: ScopeId,
        Name { text, place }: &'a Name,
        arguments: &'a [Expression],
    ) -> Result<()> {
        let owner = self.scopes[scope].owner.unwrap_or(ROOT);
        let Symbol::Definition(parameters, body, outer) = self.resolve(owner, text, place)? else {
            return refuse(place, format!("`{}` is no definition", brief(text)), "declare it with `def`");
        };
        if self.owners(owner).any(|around| around.definition.is_some_and(|other| std::ptr::eq(other, body))) {
            return refuse(place, format!("`{}` instantiates itself", brief(text)), "a definition cannot be recursive");
        }
        (self.scopes[scope].outer, self.scopes[scope].definition) = (Some(outer), Some(body));
        let formal = parameters.iter().flat_map(
            |parameter @ (Parameter::Algebraic(_, names) | Parameter::Reference(_, names))| {
                names.iter().map(move |name| (name, parameter))
            },
        );
        let (wanted, given) = (formal.clone().count(), arguments.len());
        if wanted != given {
            let message = format!("`{}` has {wanted} parameters, and is given {given}", brief(text));
            return refuse(place, message, "give one argument for each");
        }
        for ((name, parameter), argument) in formal.zip(arguments) {
            let symbol = match parameter {
                Parameter::Algebraic(declared, _) => self.add_value(name, scope, declared, Some((argument, owner))),
                Parameter::Reference(referent, _) => Symbol::Argument(*referent, argument, owner),
            };
            self.define(scope, &name.text, &name.place, symbol)?;
        }
        self.fill(scope, body)
    }
}
