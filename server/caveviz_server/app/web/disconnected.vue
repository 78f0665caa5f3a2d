<template>
  <div class="disconnected stack" data-testid="disconnected">
    <app-logo />
    <h2>The connection to caveviz was lost</h2>
    <p>
      Your sketch, settings and finished runs are saved. If caveviz is still running,
      <button class="link" @click="window.location.reload()">reload this page</button>. If not,
      start it again and open the new address that it prints.
    </p>
  </div>
</template>
